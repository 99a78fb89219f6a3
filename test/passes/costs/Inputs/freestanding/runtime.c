// Just enough of a C library to run threads on Linux, so that the tests need no cross toolchain.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

enum { SYS_EXIT = 93, SYS_EXIT_GROUP = 94, SYS_YIELD = 124, SYS_CLONE = 220 };
// CLONE_VM, _FS, _FILES, _SIGHAND, _THREAD and _SYSVSEM.
enum { THREAD_FLAGS = 0x50f00, MAX_THREADS = 4, STACK_SIZE = 1 << 16 };

struct thread {
  _Alignas(16) char stack[STACK_SIZE];
  void *(*start)(void *), *arg;
  atomic_int done;
};

int main(void);
long system_call(long first, long number);
// The child runs `run(thread)` on `stack`, and `run` must not return.
long spawn(long flags, void *stack, long number, void (*run)(pthread_t), pthread_t thread);

#if defined(__aarch64__)
__asm__("system_call: mov x8, x1; svc 0; ret\n"
        "spawn: mov x8, x2; svc 0; cbz x0, 1f; ret\n"
        "1: mov x0, x4; br x3");
#elif defined(__riscv)
__asm__("system_call: mv a7, a1; ecall; ret\n"
        "spawn: mv a7, a2; ecall; beqz a0, 1f; ret\n"
        "1: mv a0, a4; jr a3");
#endif

void exit(int status) {
  for (;;) system_call(status, SYS_EXIT_GROUP);
}

void _start(void) { exit(main()); }

static void run(pthread_t thread) {
  thread->arg = thread->start(thread->arg);
  atomic_store(&thread->done, 1);
  system_call(0, SYS_EXIT);
}

int pthread_create(pthread_t *thread, const void *attributes, void *(*start)(void *), void *arg) {
  static struct thread threads[MAX_THREADS];
  static int used;
  assert(used < MAX_THREADS && !attributes);
  pthread_t fresh = *thread = &threads[used++];
  fresh->start = start;
  fresh->arg = arg;
  assert(spawn(THREAD_FLAGS, fresh->stack + STACK_SIZE, SYS_CLONE, run, fresh) > 0);
  return 0;
}

int pthread_join(pthread_t thread, void **result) {
  while (!atomic_load(&thread->done)) system_call(0, SYS_YIELD);
  if (result) *result = thread->arg;
  return 0;
}
