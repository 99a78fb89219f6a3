// What C++ leaves undefined is a violation, even where POSIX would return an error.
// RUN: %violation '-DMISUSE=std::recursive_mutex m; m.unlock()' | grep 'does not hold'
// RUN: %violation '-DMISUSE=std::timed_mutex m; m.lock(); m.try_lock_for(1s)' | grep 'already'
// RUN: %violation '-DMISUSE=std::shared_mutex m; m.lock(); m.unlock_shared()' | grep 'that mode'
// RUN: %violation '-DMISUSE=std::latch(1).count_down(2)' | grep 'below zero'
// RUN: %violation '-DMISUSE=std::binary_semaphore(1).release()' | grep 'above 1'
// A mutex that stays locked cannot be told from one of POSIX, so the verdict assumes that it is.
// RUN: %verified '-DMISUSE=std::mutex().lock()' | grep 'lock that is never unlocked'
#include <latch>
#include <mutex>
#include <semaphore>
#include <shared_mutex>

using namespace std::chrono_literals;

int main() { MISUSE; }
