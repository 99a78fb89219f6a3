// Each try of C++ may fail without cause. A retry is idle, and POSIX's tries never do.
// RUN: %verified
#include <unfence/observe.hpp>

#include <cassert>
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>

using namespace std::chrono_literals;

int main() {
  std::mutex plain, retried, posix;
  std::recursive_mutex recursive;
  std::timed_mutex timed;
  std::recursive_timed_mutex both;
  std::shared_mutex written, read;
  std::counting_semaphore<> semaphore(1);
  std::latch latch(0);
  while (!retried.try_lock()) {
  }
  assert(pthread_mutex_trylock(posix.native_handle()) == 0);
  unfence::possibly(!plain.try_lock(), "plain");
  unfence::possibly(!recursive.try_lock(), "recursive");
  unfence::possibly(!timed.try_lock_for(1s), "timed");
  unfence::possibly(!both.try_lock_until(std::chrono::system_clock::now()), "both");
  unfence::possibly(!written.try_lock(), "written");
  unfence::possibly(!read.try_lock_shared(), "read");
  unfence::possibly(!semaphore.try_acquire(), "semaphore");
  unfence::possibly(!latch.try_wait(), "latch");
}
