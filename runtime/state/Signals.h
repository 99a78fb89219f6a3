// Catches the signals that a fault in the checked program raises.
#ifndef UNFENCE_RUNTIME_STATE_SIGNALS_H
#define UNFENCE_RUNTIME_STATE_SIGNALS_H

#include "runtime/state/AddressSpace.h"

#include <array>
#include <csignal>

namespace unfence {

/// While it exists, a crash calls the handler on a stack of its own. If the handler returns, the
/// crash is ours and takes its normal course.
class CrashGuard {
public:
  using Handler = void (*)(int Signal, uintptr_t Address);

  explicit CrashGuard(Handler OnCrash);
  ~CrashGuard();
  CrashGuard(const CrashGuard &) = delete;
  CrashGuard &operator=(const CrashGuard &) = delete;

private:
  static constexpr std::array<int, 5> Signals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};

  Reservation Stack;
  stack_t OldStack{};
  std::array<struct sigaction, Signals.size()> OldActions{};
};

} // namespace unfence

#endif
