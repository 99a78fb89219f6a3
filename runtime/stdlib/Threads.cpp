// POSIX threads: their start and end, attributes and thread-specific data.
#include "runtime/stdlib/Support.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>

using namespace unfence::support;

namespace {

constexpr unsigned MaxThreads = 256;
constexpr unsigned MaxKeys = 64;

struct Thread {
  void *(*Run)(void *);
  void *Value; ///< The argument, then the result.
};

struct Destructor {
  void (*Run)(void *);
  void *Object;
  Destructor *Next;
};

Thread *Threads[MaxThreads];
/// Null in a thread that `pthread_create` did not start.
UNFENCE_SLOT Thread *Running;
UNFENCE_SLOT Destructor *Destructors;

unsigned NumKeys;
void (*KeyDestructors[MaxKeys])(void *);
/// Null until the thread sets a key.
UNFENCE_SLOT void **KeyValues;

void runThread(void *Argument) {
  auto *Self = static_cast<Thread *>(Argument);
  Running = Self;
  Self->Value = Self->Run(Self->Value);
}

void runKeyDestructors() {
  for (unsigned Round = 0; Round < PTHREAD_DESTRUCTOR_ITERATIONS; ++Round)
    for (unsigned Key = 0; Key < MaxKeys; ++Key) {
      void *Value = KeyValues[Key];
      if (!Value) continue;
      KeyValues[Key] = nullptr;
      if (KeyDestructors[Key]) KeyDestructors[Key](Value);
    }
}

void finishThread() {
  __unfence_thread_end();
  if (!Running && __unfence_self() == 0) __unfence_program_end(0);
  __unfence_thread_exit();
}

} // namespace

void unfence::support::runThreadLocalDestructors() {
  while (const Destructor *Next = Destructors) {
    Destructors = Next->Next;
    Next->Run(Next->Object);
  }
}

extern "C" {

void __unfence_thread_end() {
  runThreadLocalDestructors();
  if (KeyValues) runKeyDestructors();
}

int __cxa_thread_atexit(void (*Run)(void *), void *Object, void *) {
  Destructors = create(Destructor{Run, Object, Destructors});
  return 0;
}

int pthread_create(pthread_t *Handle, const pthread_attr_t *, void *(*Run)(void *),
                   void *Argument) noexcept {
  Thread *New = create(Thread{Run, Argument});
  const uint32_t Number = __unfence_spawn(runThread, New);
  Threads[Number] = New;
  *Handle = handleOf(Number);
  return 0;
}

int pthread_join(pthread_t Handle, void **Result) {
  const pthread_t Number = Handle - handleOf(0);
  if (Number >= MaxThreads) fail("join of a thread that was never started");
  __unfence_join(Number);
  if (Result) *Result = Threads[Number] ? Threads[Number]->Value : nullptr;
  return 0;
}

void pthread_exit(void *Result) {
  if (Running) Running->Value = Result;
  unwindThread(finishThread);
}

int pthread_detach(pthread_t) noexcept { return 0; }
pthread_t pthread_self() noexcept { return handleOf(__unfence_self()); }
int pthread_equal(pthread_t Left, pthread_t Right) noexcept { return Left == Right; }

// Every schedule is explored, so no attribute changes anything.
int pthread_attr_init(pthread_attr_t *) noexcept { return 0; }
int pthread_attr_destroy(pthread_attr_t *) noexcept { return 0; }
int pthread_attr_setdetachstate(pthread_attr_t *, int) noexcept { return 0; }
int pthread_attr_setstacksize(pthread_attr_t *, size_t) noexcept { return 0; }
int pthread_attr_setguardsize(pthread_attr_t *, size_t) noexcept { return 0; }
int pthread_attr_setscope(pthread_attr_t *, int) noexcept { return 0; }
int pthread_attr_setaffinity_np(pthread_attr_t *, size_t, const cpu_set_t *) noexcept { return 0; }
int pthread_setaffinity_np(pthread_t, size_t, const cpu_set_t *) noexcept { return 0; }
int sched_setaffinity(pid_t, size_t, const cpu_set_t *) noexcept { return 0; }
int pthread_setname_np(pthread_t, const char *) noexcept { return 0; }

int pthread_key_create(pthread_key_t *Key, void (*Destroy)(void *)) noexcept {
  const unsigned New = __atomic_fetch_add(&NumKeys, 1, __ATOMIC_RELAXED);
  if (New >= MaxKeys) tooMany("more than 64 thread-specific keys");
  KeyDestructors[New] = Destroy;
  *Key = New;
  return 0;
}

int pthread_key_delete(pthread_key_t Key) noexcept {
  if (Key >= MaxKeys) return EINVAL;
  KeyDestructors[Key] = nullptr;
  return 0;
}

// A key's value outlives the call, so these tell the runtime that threads differ.
void *pthread_getspecific(pthread_key_t Key) noexcept {
  __unfence_self();
  return KeyValues && Key < MaxKeys ? KeyValues[Key] : nullptr;
}

int pthread_setspecific(pthread_key_t Key, const void *Value) noexcept {
  __unfence_self();
  if (Key >= MaxKeys) return EINVAL;
  constexpr size_t Size = MaxKeys * sizeof(void *);
  if (!KeyValues)
    KeyValues =
        static_cast<void **>(__builtin_memset(__unfence_alloc(Size, alignof(void *)), 0, Size));
  KeyValues[Key] = const_cast<void *>(Value);
  return 0;
}

} // extern "C"
