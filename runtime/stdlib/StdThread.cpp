// The parts of <thread>, <mutex> and <condition_variable> that libstdc++ does not keep in headers.
#include "runtime/stdlib/Support.h"

#include <condition_variable>
#include <mutex>
#include <sys/sysinfo.h>
#include <thread>

using namespace unfence::support;

namespace {

struct Launch {
  std::thread::_State *State;
  /// The end of the constructor synchronises with the start of the function, which may therefore
  /// look at its own `std::thread`.
  bool IsConstructed;
};

void *runState(void *Argument) {
  const auto *Own = static_cast<Launch *>(Argument);
  while (!__atomic_load_n(&Own->IsConstructed, __ATOMIC_ACQUIRE)) continue;
  const std::thread::_State_ptr State(Own->State);
  State->_M_run();
  return nullptr;
}

} // namespace

namespace std {

thread::_State::~_State() = default;

void thread::_M_start_thread(_State_ptr State, void (*)()) {
  Launch *New = create(Launch{State.release(), false});
  _M_id = id(startThread(runState, New));
  __atomic_store_n(&New->IsConstructed, true, __ATOMIC_RELEASE);
}

void thread::join() {
  if (!joinable()) fail("join of a std::thread that is not joinable");
  pthread_join(_M_id._M_thread, nullptr);
  _M_id = id();
}

void thread::detach() {
  if (!joinable()) fail("detach of a std::thread that is not joinable");
  pthread_detach(_M_id._M_thread);
  _M_id = id();
}

unsigned thread::hardware_concurrency() noexcept { return get_nprocs(); }

condition_variable::condition_variable() noexcept = default;
condition_variable::~condition_variable() noexcept = default;
void condition_variable::notify_one() noexcept { _M_cond.notify_one(); }
void condition_variable::notify_all() noexcept { _M_cond.notify_all(); }
void condition_variable::wait(unique_lock<mutex> &Lock) { _M_cond.wait(*Lock.mutex()); }

// `call_once` passes its callable to `pthread_once` through these.
UNFENCE_SLOT void *__once_callable;
UNFENCE_SLOT void (*__once_call)();
extern "C" void __once_proxy() { __once_call(); }

} // namespace std
