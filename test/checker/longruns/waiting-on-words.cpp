// Long runs keep going through atomic waits, futexes, reader-writer locks and sleeps.
// RUN: %unfence check %s --budget=5000 --max-spurious=0 | FileCheck %s
// CHECK: verified: channel
// CHECK: sampled runs of up to {{[0-9,][0-9,][0-9,]+}} calls
// RUN: %exits 1 %unfence check %s --budget=5000 --max-spurious=0 \
// RUN:   -- -DSCOPE=FUTEX_WAKE | FileCheck %s --check-prefix=HANG
// HANG: [hang]
// HANG: after 21 pushes
#include <unfence/unfence.hpp>

#include <atomic>
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef SCOPE
#define SCOPE FUTEX_WAKE_PRIVATE
#endif

class Channel {
  static constexpr unsigned size = 20;
  pthread_rwlock_t guard = PTHREAD_RWLOCK_INITIALIZER;
  int items[size];
  std::atomic<unsigned> front{0};
  std::atomic<unsigned long> back{0};

public:
  void push(int value) {
    const unsigned at = back.load();
    while (front.load() == at - size) syscall(SYS_futex, &front, FUTEX_WAIT_PRIVATE, at - size, 0);
    pthread_rwlock_wrlock(&guard);
    items[at % size] = value;
    pthread_rwlock_unlock(&guard);
    ++back;
    back.notify_one();
  }
  int pop() {
    const unsigned at = front.load();
    back.wait(at);
    pthread_rwlock_rdlock(&guard);
    const int value = items[at % size];
    usleep(1);
    pthread_rwlock_unlock(&guard);
    ++front;
    syscall(SYS_futex, &front, SCOPE, 1);
    return value;
  }
};

UNFENCE_CHECK(channel) {
  return unfence::library<Channel>()
      .op("push", &Channel::push, unfence::on_thread("producer"))
      .op("pop", &Channel::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(20));
}
