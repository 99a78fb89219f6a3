// Calls that wait are no hang while the spec lets them, and a wake-up that is lost late is one.
// RUN: %unfence check %s --budget=20000 --max-spurious=0 | FileCheck %s
// CHECK: verified: channel
// CHECK: sampled runs of up to {{[0-9],[0-9]+}} calls
// RUN: %exits 1 %unfence check %s --budget=20000 --max-spurious=0 -- -DFORGET \
// RUN:   | FileCheck %s --check-prefix=HANG
// HANG: a call waits for ever where the spec lets it return [hang]
// HANG: found after {{.*}} pushes
#include <unfence/unfence.hpp>

#include <condition_variable>
#include <mutex>

class Channel {
  static constexpr unsigned size = 40;
  std::mutex guard;
  std::condition_variable not_full, not_empty;
  int items[size];
  unsigned front = 0, back = 0;

public:
  void push(int value) {
    std::unique_lock hold(guard);
    not_full.wait(hold, [&] { return back - front < size; });
    items[back++ % size] = value;
    not_empty.notify_one();
  }
  int pop() {
    std::unique_lock hold(guard);
    not_empty.wait(hold, [&] { return back != front; });
#ifndef FORGET
    not_full.notify_one();
#endif
    return items[front++ % size];
  }
};

UNFENCE_CHECK(channel) {
  return unfence::library<Channel>()
      .op("push", &Channel::push, unfence::on_thread("producer"))
      .op("pop", &Channel::pop, unfence::on_thread("consumer"))
      .refines(unfence::spec::queue().capacity(40));
}
