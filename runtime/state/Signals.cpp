// Installs and removes the crash handlers.
#include "runtime/state/Signals.h"

namespace unfence {

constexpr size_t StackSize = size_t(256) << 10;

static CrashGuard::Handler CurrentHandler = nullptr;

CrashGuard::CrashGuard(Handler OnCrash) : Stack(StackSize) {
  CurrentHandler = OnCrash;
  const stack_t Own{Stack.as<void>(), 0, StackSize};
  sigaltstack(&Own, &OldStack);
  struct sigaction Action{};
  // The handler leaves by switching fibers, so the signal must not stay blocked.
  Action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  Action.sa_sigaction = [](int Signal, siginfo_t *Info, void *) {
    CurrentHandler(Signal, reinterpret_cast<uintptr_t>(Info->si_addr));
    (void)std::signal(Signal, SIG_DFL);
    (void)std::raise(Signal);
  };
  for (size_t I = 0; I < Signals.size(); ++I) sigaction(Signals[I], &Action, &OldActions[I]);
}

CrashGuard::~CrashGuard() {
  for (size_t I = 0; I < Signals.size(); ++I) sigaction(Signals[I], &OldActions[I], nullptr);
  sigaltstack(&OldStack, nullptr);
}

} // namespace unfence
