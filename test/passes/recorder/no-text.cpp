// An operation is left alone if the compiler wrote it, or if its class hides the member to call.
// RUN: %sites fix %s relaxed | grep -v '//' | FileCheck %s
#include <array>
#include <atomic>

std::atomic<int> counts[2];
std::array<std::atomic<int>, 2> more;

struct Pair {
  std::atomic<int> first, rest[2];
  // CHECK: bool operator==(const Pair &) const = default;
  bool operator==(const Pair &) const = default;
} one, two;

struct Padded : std::atomic<int> {
  using atomic::operator=;
} padded;

struct Hiding : std::atomic<int> {
  using atomic::operator=;
  int load() const { return 0; }
} hiding;

struct Deeper : Hiding {
} deeper;

struct Private : private std::atomic<int> {
  using atomic::operator++;
} closed;

struct Overloading : std::atomic<int> {
  using atomic::load;
  int load(std::memory_order, int = 0) { return 0; }
} overloading;

struct Cargo {
  void store() {}
};
struct Ambiguous : std::atomic<int>, Cargo {
  using atomic::operator=;
} ambiguous;

#define my_memory_order_seq_cst std::memory_order_seq_cst

int main() {
  int sum = one == two ? 0 : 1;
  // CHECK: for (int n : counts) sum += n;
  for (int n : counts) sum += n;
  // CHECK-NEXT: for (const int &n : more) sum += n;
  for (const int &n : more) sum += n;
  // CHECK-NEXT: for (auto &n : counts) sum += n.load(std::memory_order_relaxed);
  for (auto &n : counts) sum += n;
  // CHECK-NEXT: padded.store(0, std::memory_order_relaxed);
  padded = 0;
  // CHECK-NEXT: hiding.store(0, std::memory_order_relaxed);
  hiding = 0;
  // CHECK-NEXT: sum += hiding;
  sum += hiding;
  // CHECK-NEXT: sum += deeper;
  sum += deeper;
  // CHECK-NEXT: closed++;
  closed++;
  // CHECK-NEXT: sum += overloading.load();
  sum += overloading.load();
  // CHECK-NEXT: ambiguous = 1;
  ambiguous = 1;
  // CHECK-NEXT: return sum + counts[0].load(std::memory_order_relaxed);
  return sum + counts[0].load(my_memory_order_seq_cst);
}
