// POSIX threads: their start and end, and their attributes.
#include "runtime/stdlib/Support.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>

using namespace unfence::support;

namespace {

constexpr unsigned MaxThreads = 256;
/// The least stack that glibc accepts on x86-64, and the longest name that Linux does.
constexpr size_t LeastStack = 16384, LongestName = 15;
/// The first word of a `pthread_attr_t` is its detach state, or this.
constexpr long DestroyedAttributes = -1;

struct Thread {
  void *(*Run)(void *);
  void *Value; ///< The argument, then the result.
  /// Whether an earlier thread's id may have been free when it started.
  bool MayReuseId;
};

/// Only one thread may join or detach another, so two that try without an order race on this.
enum class Fate : uint8_t { Joinable, Detached, Joined };

struct Destructor {
  void (*Run)(void *);
  void *Object;
  Destructor *Next;
};

Thread *Threads[MaxThreads];
Fate Fates[MaxThreads];
/// Null in a thread that `startThread` did not start.
UNFENCE_SLOT Thread *Running;
UNFENCE_SLOT Destructor *Destructors;
/// Whether this thread, or one that started it, has joined or detached a thread before.
UNFENCE_SLOT bool HasFreedId;

void runThread(void *Argument) {
  auto *Self = static_cast<Thread *>(Argument);
  Running = Self;
  if (Self->MayReuseId) HasFreedId = true;
  Self->Value = Self->Run(Self->Value);
}

uint32_t numberOf(pthread_t Handle) {
  // Arithmetic on the handle would count as hashing it.
  uint32_t Number = 0;
  while (Number < MaxThreads && Handle != handleOf(Number)) ++Number;
  if (Number >= MaxThreads) fail("join or detach of a thread that was never started");
  return Number;
}

void decideFate(uint32_t Number, Fate Decided) {
  if (Fates[Number] == Fate::Detached) fail("join or detach of a thread that is detached");
  if (Fates[Number] == Fate::Joined) fail("join or detach of a thread that has been joined");
  Fates[Number] = Decided;
  HasFreedId = true;
}

void finishThread() {
  __unfence_thread_end();
  // Unlike a return from `main`, this lets the other threads finish first.
  if (!Running && __unfence_self() == 0) {
    __unfence_join_all();
    __unfence_program_end(0);
  }
  __unfence_thread_exit();
}

} // namespace

unsigned long unfence::support::startThread(void *(*Run)(void *), void *Argument) {
  if (HasFreedId) __unfence_note(abi::ThreadReuseNote);
  Thread *New = create(Thread{Run, Argument, HasFreedId});
  const uint32_t Number = __unfence_spawn(runThread, New);
  Threads[Number] = New;
  return handleOf(Number);
}

void unfence::support::runThreadLocalDestructors() {
  while (const Destructor *Next = Destructors) {
    Destructors = Next->Next;
    Next->Run(Next->Object);
  }
}

extern "C" {

void __unfence_thread_end() {
  runThreadLocalDestructors();
  runKeyDestructors();
}

int __cxa_thread_atexit(void (*Run)(void *), void *Object, void *) {
  Destructors = create(Destructor{Run, Object, Destructors});
  return 0;
}

int pthread_create(pthread_t *Handle, const pthread_attr_t *Attributes, void *(*Run)(void *),
                   void *Argument) noexcept {
  int State = PTHREAD_CREATE_JOINABLE;
  if (Attributes) pthread_attr_getdetachstate(Attributes, &State);
  const pthread_t New = startThread(Run, Argument);
  *Handle = New;
  return State == PTHREAD_CREATE_DETACHED ? pthread_detach(New) : 0;
}

int pthread_join(pthread_t Handle, void **Result) {
  const uint32_t Number = numberOf(Handle);
  // The end of `main` waits for every other thread here.
  if (Number == 0 && __unfence_self() != 0) unsupported("a join of the main thread");
  decideFate(Number, Fate::Joined);
  __unfence_join(Number);
  if (Result) *Result = Threads[Number] ? Threads[Number]->Value : nullptr;
  return 0;
}

void pthread_exit(void *Result) {
  if (Running) Running->Value = Result;
  unwindThread(finishThread);
}

int pthread_detach(pthread_t Handle) noexcept {
  decideFate(numberOf(Handle), Fate::Detached);
  return 0;
}

pthread_t pthread_self() noexcept { return handleOf(__unfence_self()); }
int pthread_equal(pthread_t Left, pthread_t Right) noexcept { return Left == Right; }

int pthread_attr_init(pthread_attr_t *Attributes) noexcept {
  return pthread_attr_setdetachstate(Attributes, PTHREAD_CREATE_JOINABLE);
}
int pthread_attr_destroy(pthread_attr_t *Attributes) noexcept {
  Attributes->__align = DestroyedAttributes;
  return 0;
}
int pthread_attr_setdetachstate(pthread_attr_t *Attributes, int State) noexcept {
  if (State != PTHREAD_CREATE_JOINABLE && State != PTHREAD_CREATE_DETACHED) return EINVAL;
  Attributes->__align = State;
  return 0;
}
int pthread_attr_getdetachstate(const pthread_attr_t *Attributes, int *State) noexcept {
  if (Attributes->__align != PTHREAD_CREATE_JOINABLE &&
      Attributes->__align != PTHREAD_CREATE_DETACHED)
    fail("use of thread attributes that were destroyed or never initialised");
  *State = static_cast<int>(Attributes->__align);
  return 0;
}

// Every schedule is explored, so the other attributes change nothing.
int pthread_attr_setstacksize(pthread_attr_t *, size_t Size) noexcept {
  return Size < LeastStack ? EINVAL : 0;
}
int pthread_attr_setguardsize(pthread_attr_t *, size_t) noexcept { return 0; }
int pthread_attr_setscope(pthread_attr_t *, int Scope) noexcept {
  if (Scope == PTHREAD_SCOPE_SYSTEM) return 0;
  return Scope == PTHREAD_SCOPE_PROCESS ? ENOTSUP : EINVAL;
}
int pthread_attr_setaffinity_np(pthread_attr_t *, size_t, const cpu_set_t *) noexcept { return 0; }
int pthread_setaffinity_np(pthread_t, size_t, const cpu_set_t *) noexcept { return 0; }
int sched_setaffinity(pid_t, size_t, const cpu_set_t *) noexcept { return 0; }
int pthread_setname_np(pthread_t, const char *Name) noexcept {
  return strlen(Name) > LongestName ? ERANGE : 0;
}

} // extern "C"
