// What the files of the support library share.
//
// A model synchronises no more than its standard promises, because any extra happens-before could
// justify a wrong weakening. For the same reason its atomics pair with no fence, not even one of
// its own. No file may have a static constructor: every program would link it.
#ifndef UNFENCE_RUNTIME_STDLIB_SUPPORT_H
#define UNFENCE_RUNTIME_STDLIB_SUPPORT_H

#include "runtime/abi/Abi.h"

#include <stddef.h>

/// Declares a zero-initialised variable in `__unfence_thread_slots`. Unlike `thread_local`, it
/// does not count as telling threads apart.
#define UNFENCE_SLOT __attribute__((section("unfence_slots"))) __thread

namespace unfence::support {

/// The program is wrong.
[[noreturn]] inline void fail(const char *Message) {
  __unfence_fail(static_cast<uint32_t>(abi::Failure::Assertion), Message);
}
/// The same, with a message in two parts.
[[noreturn]] void fail(const char *Prefix, const char *Detail);

[[noreturn]] inline void unsupported(const char *Message) {
  __unfence_fail(static_cast<uint32_t>(abi::Failure::Unsupported), Message);
}

/// A table of the model is full.
[[noreturn]] inline void tooMany(const char *Message) {
  __unfence_fail(static_cast<uint32_t>(abi::Failure::OverModelSize), Message);
}

/// Counts as a read of these bytes, for a model that has no use for their values.
inline void touch(const void *Address, size_t Size) {
  __unfence_read(Address, Size, abi::CallerPoint);
}

template <typename T> T *create(const T &Value) {
  auto *Object = static_cast<T *>(__unfence_alloc(sizeof(T), alignof(T)));
  *Object = Value;
  return Object;
}

/// Sets `errno` and returns -1.
int failWith(int Error);

/// Out of line, so that the caller gets a whole id and not the arithmetic that makes one.
[[gnu::noinline]] inline unsigned long handleOf(uint32_t Thread) {
  return abi::threadHandle(Thread);
}

/// Starts a thread that runs `Run(Argument)`, and returns its handle.
unsigned long startThread(void *(*Run)(void *), void *Argument);
void runThreadLocalDestructors();
void runKeyDestructors();
/// Runs the clean-ups of all the running thread's frames, then calls `Finish`, which never returns.
[[noreturn]] void unwindThread(void (*Finish)());

/// Returns true to the last owner, which alone acquires what the others did.
template <typename T> bool dropReference(T *Count) {
  if (__atomic_sub_fetch(Count, 1, __ATOMIC_RELEASE) != 0) return false;
  (void)__atomic_load_n(Count, __ATOMIC_ACQUIRE);
  return true;
}

/// Takes one from the count of a semaphore. An attempt that fails acquires nothing.
template <typename T> bool takeUnit(T *Count, bool Wait) {
  for (;;) {
    T Seen = __atomic_load_n(Count, __ATOMIC_RELAXED);
    if (Seen == 0 && !Wait) return false;
    if (Seen != 0 && __atomic_compare_exchange_n(Count, &Seen, Seen - 1, false, __ATOMIC_ACQUIRE,
                                                 __ATOMIC_RELAXED))
      return true;
  }
}

} // namespace unfence::support

extern "C" {
void __unfence_thread_end();
void __unfence_program_end(int Status);
}

#endif
