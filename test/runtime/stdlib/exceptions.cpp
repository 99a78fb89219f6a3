// RUN: %verified
// RUN: %violation -DUNCAUGHT | grep 'uncaught exception: escaped'
// RUN: %violation -DTERMINATE | grep 'std::terminate'
#include <cassert>
#include <pthread.h>
#include <stdexcept>

static int live, turns;

// Its atomics make the runtime rewind threads that are in the middle of unwinding.
struct Tracked {
  ~Tracked() {
    __atomic_fetch_add(&turns, 1, __ATOMIC_RELAXED);
    assert(std::uncaught_exceptions() == expected);
  }
  int expected;
};

struct Error : std::runtime_error {
  Error() : runtime_error("mine") { __atomic_fetch_add(&live, 1, __ATOMIC_RELAXED); }
  ~Error() override { __atomic_fetch_sub(&live, 1, __ATOMIC_RELAXED); }
};

static void *work(void *saved) {
  try {
    try {
      Tracked tracked{1};
      throw Error();
    } catch (const std::logic_error &) {
      assert(false);
    } catch (...) {
      try {
        throw 5;
      } catch (int value) {
        assert(value == 5);
      }
      throw;
    }
  } catch (const std::exception &error) {
    assert(error.what()[0] == 'm' && dynamic_cast<const Error *>(&error));
    *static_cast<std::exception_ptr *>(saved) = std::current_exception();
  }
#ifdef UNCAUGHT
  throw std::out_of_range("escaped");
#endif
  Tracked tracked{0};
  pthread_exit(nullptr);
}

int main() {
  std::exception_ptr saved[2];
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], nullptr, work, &saved[i]);
  for (pthread_t thread : threads) pthread_join(thread, nullptr);
  assert(live == 2 && turns == 4);
  try {
    std::rethrow_exception(saved[0]);
  } catch (const Error &) {
    saved[0] = nullptr;
    assert(live == 2);
  }
  assert(live == 1);
#ifdef TERMINATE
  [&]() noexcept { std::rethrow_exception(saved[1]); }();
#endif
}
