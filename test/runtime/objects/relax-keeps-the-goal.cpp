// relax weakens neither what an implementation is compared with, nor until a wish comes true.
// RUN: %unfence relax %s --format=json | %summarize | FileCheck %s --implicit-check-not='->'
// RUN: %exits 1 %unfence relax %s -- -DWISH | FileCheck %s --check-prefix=WISH
// CHECK: verdict verified
// WISH: holds in no execution
#include <unfence/observe.hpp>

#include <pthread.h>

static int data, flag;

static void *send(void *) {
  __atomic_store_n(&data, 1, __ATOMIC_RELAXED);
  __atomic_store_n(&flag, 1, __ATOMIC_RELEASE);
  return nullptr;
}
static void *send_as_specified(void *) {
  __atomic_store_n(&data, 1, __ATOMIC_RELAXED);
  __atomic_store_n(&flag, 1, __ATOMIC_RELEASE);
  return nullptr;
}

template <void *Send(void *)> static bool client() {
  pthread_t thread;
  pthread_create(&thread, nullptr, Send, nullptr);
  const int sent = __atomic_load_n(&flag, __ATOMIC_ACQUIRE);
  const int got = __atomic_load_n(&data, __ATOMIC_RELAXED);
  pthread_join(thread, nullptr);
  unfence::observe("sent", sent);
  unfence::observe("got", got);
  return sent && !got;
}

int main() {
#ifdef WISH
  unfence::possibly(client<send>(), "a stale read");
#else
  unfence::adds_no_outcome(client<send>, client<send_as_specified>);
#endif
}
