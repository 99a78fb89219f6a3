// RUN: %verified
#include <atomic>
#include <cassert>
#include <cstdint>
#include <pthread.h>

struct Pair { long first, second; };
struct Small { char bytes[4]; };

static std::atomic<std::uint8_t> byte{255};
static std::atomic<Pair> pair;
static std::atomic<Small> small;
static std::atomic<double> real;
static std::atomic_flag flag;
static unsigned __int128 wide = ~0UL;
static int plain, legacy, winners, step;

static void *work(void *) {
  if (step == 0) byte++;
  if (step == 1) {
    Pair seen = pair.load();
    while (!pair.compare_exchange_weak(seen, {seen.first + 1, seen.second - 1})) {}
  }
  if (step == 2) if (small.exchange({1, 2, 3}).bytes[2] == 0) winners++;
  if (step == 3) real += 0.25;
  if (step == 4) if (!flag.test_and_set()) winners++;
  if (step == 5) __atomic_fetch_add(&wide, 1, __ATOMIC_RELAXED);
  if (step == 6) std::atomic_ref(plain)++;
  if (step == 7) __sync_fetch_and_add(&legacy, 1);
  return nullptr;
}

int main() {
  for (; step < 8; step++) {
    pthread_t thread;
    pthread_create(&thread, nullptr, work, nullptr);
    work(nullptr);
    pthread_join(thread, nullptr);
  }
  assert(byte == 1 && pair.load().first == 2 && pair.load().second == -2 && real == 0.5);
  assert(winners == 2 && wide == ((unsigned __int128)1 << 64) + 1 && plain == 2 && legacy == 2);
}
