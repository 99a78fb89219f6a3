// An abstract reader-writer lock orders writers with everyone, and readers not with each other.
// RUN: %unfence check %s
// RUN: %exits 1 %unfence check %s -- -DREADERS_WRITE | FileCheck %s --check-prefix=RACE
// RUN: %exits 1 %unfence check %s -- -DEXTRA_UNLOCK | FileCheck %s --check-prefix=MISUSE
// RACE: [data-race]
// MISUSE: the client unlocks a lock that it does not hold
#include <unfence/object.hpp>
#include <unfence/observe.hpp>

#include <pthread.h>

static unfence::object::rwlock lock;
static int first, second, reads;

static void *reader(void *) {
  lock.lock_shared();
  unfence::definitely(first == second, "the writes appear together");
#ifdef READERS_WRITE
  ++reads;
#endif
  lock.unlock_shared();
  return nullptr;
}

int main() {
  pthread_t threads[2];
  for (pthread_t &thread : threads) pthread_create(&thread, nullptr, reader, nullptr);
  lock.lock();
  first = second = 1;
  lock.unlock();
  for (pthread_t thread : threads) pthread_join(thread, nullptr);
#ifdef EXTRA_UNLOCK
  lock.unlock();
#endif
}
