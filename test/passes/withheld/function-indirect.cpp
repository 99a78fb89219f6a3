// An unrun function keeps the release of an atomic that it loads, however it gets to that atomic.
// DEFINE: %{keeps} = %withheld | FileCheck %s
// RUN: %relax %s -- -DFORM=0 | %withheld | FileCheck %s --check-prefix=EXACT
// RUN: %relax %s -- -DFORM=1 | %{keeps}
// RUN: %relax %s -- -DFORM=2 | %{keeps}
// RUN: %relax %s -- -DFORM=3 | %{keeps}
// RUN: %relax %s -- -DFORM=4 | %{keeps}
// RUN: %relax %s -- -DFORM=5 | %{keeps}
// RUN: %relax %s -- -DFORM=6 | %{keeps}
// RUN: %relax %s -- -DFORM=7 | %{keeps}
// RUN: %relax %s -- -DFORM=8 | %{keeps}
// EXACT: store relaxed
// CHECK: store release
// CHECK: function at
#include "Inputs/threads.h"

#include <algorithm>
#include <array>

template <class T> struct Padded {
  alignas(64) T inner{};
  T *operator->() { return &inner; }
};

template <class T> struct Log {
  Padded<std::atomic<T>> padded;
  std::array<std::atomic<T>, 1> marks{};
  T data = 0;

  Log() = default;
#if FORM == 4
  std::atomic<T> &mark() { return padded.inner; }
  T first() { return padded->load() ? data : 0; }
#else
  std::atomic<T> &mark() { return marks[0]; }
#endif
#if FORM == 5
  T first() {
    auto *at = marks.data();
    return *at ? data : 0;
  }
#elif FORM == 6
  T first() {
    for (auto &each : marks)
      if (!each) return 0;
    return data;
  }
#elif FORM == 7
  Log(const Log &other) : data(other.marks[0].load() ? other.data : 0) {}
#endif
};

#if FORM == 1
template <class Any> int first(Any &log) { return log.marks[0].load() ? log.data : 0; }
#elif FORM == 2
template <class Any> struct View {
  Any *log;
  int first() { return log->marks[0].load() ? log->data : 0; }
};
#elif FORM == 3
inline auto first = [](auto &log) { return log.marks[0].load() ? log.data : 0; };
#elif FORM == 8
inline int first(Log<int> &log) {
  return std::count(log.marks.begin(), log.marks.end(), 0) ? 0 : log.data;
}
#endif

int main() {
  Log<int> log;
  together(
      [&] {
        log.data = 1;
        log.mark().store(1);
      },
      [&] { (void)log.mark().load(); });
}
