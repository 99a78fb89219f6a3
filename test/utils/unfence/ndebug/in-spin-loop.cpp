// An isolated assertion leaves an idle loop idle, and may be evaluated at compile time.
// RUN: %unfence relax %s | FileCheck %s
#include <atomic>
#include <cassert>
#include <thread>

constexpr int checked(int value) {
  assert(value > 0);
  return value;
}
static_assert(checked(1) == 1);

struct State {
  int phase, epoch;
};
std::atomic<State> state;
int data;

int main() {
  std::thread other([] {
    data = 1;
    state.store({1, 0}, std::memory_order_release);
  });
  // CHECK: :[[@LINE+1]]:{{.*}} can be acquire instead
  while (state.load().phase == 0)
    // CHECK: :[[@LINE+1]]:{{.*}} can be relaxed instead
    assert(state.load().epoch == 0);
  const int seen = checked(data);
  other.join();
  return seen - 1;
}
// CHECK: verified: main,
// CHECK: verified: main (as with NDEBUG),
// CHECK-NOT: main (NDEBUG)
