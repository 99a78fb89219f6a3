#include <atomic>
#include <cassert>
#include <thread>

template <class First, class Second> void together(First first, Second second) {
  std::thread other(first);
  second();
  other.join();
}
