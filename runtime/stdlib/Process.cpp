// How the program fails and ends, and what it learns about its surroundings.
#include "runtime/stdlib/Support.h"

#include <unistd.h>

using namespace unfence::support;

namespace {

struct ExitHandler {
  void (*Run)(void *);
  void *Argument;
  ExitHandler *Next;
};

ExitHandler *ExitHandlers;
UNFENCE_SLOT int ErrorNumber;
UNFENCE_SLOT uint64_t RandomState;

void runExitHandlers() {
  while (const ExitHandler *Handler = __atomic_load_n(&ExitHandlers, __ATOMIC_RELAXED)) {
    __atomic_store_n(&ExitHandlers, Handler->Next, __ATOMIC_RELAXED);
    Handler->Run(Handler->Argument);
  }
}

void requireSuccess(int Status) {
  if (Status != 0) fail("the program exits with a status other than 0");
}

/// The runtime cannot stop the other threads, so `main` would run on past the end of the process.
void requireMainThread() {
  if (__unfence_self() != 0) unsupported("exit(0) in a thread other than main");
}

/// A linear congruential generator, with the constants of Knuth's MMIX.
uint32_t nextRandom(uint64_t &State) {
  __unfence_note("Random numbers follow one fixed sequence in each thread.");
  State = State * 6364136223846793005U + 1442695040888963407U;
  return State >> 32;
}

} // namespace

void unfence::support::fail(const char *Prefix, const char *Detail) {
  char Message[512];
  size_t Length = 0;
  for (const char *Part : (const char *[]){Prefix, Detail})
    while (*Part && Length + 1 < sizeof Message) Message[Length++] = *Part++;
  Message[Length] = '\0';
  fail(Message);
}

int unfence::support::failWith(int Error) {
  ErrorNumber = Error;
  return -1;
}

extern "C" {

void *__dso_handle;
/// While this is set, libstdc++ skips the atomics of `shared_ptr`.
char __libc_single_threaded = 0;

int *__errno_location() { return &ErrorNumber; }

[[noreturn]] void __assert_fail(const char *Condition, const char *, unsigned, const char *) {
  fail("assertion failed: ", Condition);
}
[[noreturn]] void abort() { fail("abort was called"); }
void __VERIFIER_assume(int Condition) { __unfence_assume(Condition != 0); }

int __cxa_atexit(void (*Run)(void *), void *Argument, void *) {
  ExitHandler *Handler = create(ExitHandler{Run, Argument, nullptr});
  // Running the handler races with this, unless the program orders the two.
  Handler->Next = __atomic_exchange_n(&ExitHandlers, Handler, __ATOMIC_RELAXED);
  return 0;
}

int atexit(void (*Run)()) {
  return __cxa_atexit([](void *Callee) { reinterpret_cast<void (*)()>(Callee)(); },
                      reinterpret_cast<void *>(Run), nullptr);
}

/// For functions with the `destructor` attribute.
void __unfence_at_exit(void (*Run)()) { atexit(Run); }

void __unfence_program_end(int Status) {
  requireSuccess(Status);
  runThreadLocalDestructors();
  runExitHandlers();
  // The process may end at any point from here on, so the other threads may get to any point.
  __unfence_join_all();
}

[[noreturn]] void exit(int Status) {
  requireSuccess(Status);
  requireMainThread();
  __unfence_program_end(Status);
  __unfence_thread_exit();
}

void _exit(int Status) {
  requireSuccess(Status);
  requireMainThread();
  __unfence_join_all();
  __unfence_thread_exit();
}
[[noreturn]] void _Exit(int Status) { _exit(Status); }
[[noreturn]] void quick_exit(int Status) { _exit(Status); }

int get_nprocs() {
  __unfence_note("The machine has 4 processors.");
  return 4;
}
int getpagesize() noexcept { return 4096; }
pid_t getpid() noexcept { return static_cast<pid_t>(handleOf(0)); }
pid_t gettid() noexcept { return static_cast<pid_t>(handleOf(__unfence_self())); }

long sysconf(int Name) noexcept {
  switch (Name) {
  case _SC_NPROCESSORS_CONF:
  case _SC_NPROCESSORS_ONLN:
    return get_nprocs();
  case _SC_PAGESIZE:
    return getpagesize();
  case _SC_LEVEL1_DCACHE_LINESIZE:
    return 64;
  default:
    unsupported("sysconf for anything but processors, pages and cache lines");
  }
}

bool isLockFree(size_t Size, const void *) __asm__("__atomic_is_lock_free");
bool isLockFree(size_t Size, const void *Address) {
  // Where the flags make it lock-free, as -mcx16 does, the compiler answers and does not ask.
  if (Size == 16) __unfence_note("libatomic says that an atomic of 16 bytes is not lock-free.");
  // It takes a lock for an object that does not lie within one word.
  return (Size & (Size - 1)) == 0 && (reinterpret_cast<uintptr_t>(Address) & 7) + Size <= 8;
}

char *getenv(const char *) {
  __unfence_note("No environment variable is set.");
  return nullptr;
}

uint32_t arc4random() { return nextRandom(RandomState); }
int rand() { return static_cast<int>(arc4random() >> 1); }
long random() { return rand(); }
void srand(unsigned Seed) { RandomState = Seed; }
void srandom(unsigned Seed) { srand(Seed); }

int rand_r(unsigned *Seed) {
  uint64_t State = *Seed;
  *Seed = nextRandom(State);
  return static_cast<int>(*Seed >> 1);
}

// std::random_device, by its symbols: <random> costs seconds to compile.
void initRandomDevice(void *, const void *) __asm__(
    "_ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE");
void initRandomDevice(void *, const void *) {}
void closeRandomDevice(void *) __asm__("_ZNSt13random_device7_M_finiEv");
void closeRandomDevice(void *) {}
unsigned readRandomDevice(void *) __asm__("_ZNSt13random_device9_M_getvalEv");
unsigned readRandomDevice(void *) { return arc4random(); }

} // extern "C"
