// One simulated clock, time-outs, and the delays, which do nothing: every schedule is explored.
#include "runtime/stdlib/Support.h"

#include <sched.h>
#include <sys/time.h>
#include <unistd.h>

using namespace unfence::support;

namespace {

constexpr int64_t Second = 1'000'000'000;
constexpr int64_t Microsecond = 1000;
constexpr int64_t LongestTick = 3600 * Second;
/// A deadline after this many seconds, about a century, stands for "never".
constexpr int64_t EndOfTime = int64_t{3} << 30;

/// In nanoseconds. Relaxed updates keep it monotonic along happens-before, and add nothing to it.
int64_t Now = 1'000'000 * Second;
UNFENCE_SLOT int64_t LastTick;

/// Each reading by a thread takes four times as long as its last, so that a loop that polls until
/// a deadline ends after a few rounds.
int64_t readClock() {
  __unfence_note("Clocks are simulated: time passes only when a thread reads one or times out.");
  if (LastTick < LongestTick) LastTick = LastTick ? 4 * LastTick : Microsecond;
  return __atomic_add_fetch(&Now, LastTick, __ATOMIC_RELAXED);
}

} // namespace

bool unfence::support::canTimeOut(const timespec *Deadline) {
  return Deadline && Deadline->tv_sec < EndOfTime;
}

void unfence::support::timeOut(const timespec &Deadline) {
  __unfence_time_out();
  if (Deadline.tv_sec > 0)
    __atomic_fetch_max(&Now, Deadline.tv_sec * Second + Deadline.tv_nsec, __ATOMIC_RELAXED);
}

extern "C" {

int clock_gettime(clockid_t, timespec *Result) noexcept {
  const int64_t Time = readClock();
  *Result = {Time / Second, Time % Second};
  return 0;
}

int timespec_get(timespec *Result, int Base) noexcept {
  clock_gettime(CLOCK_REALTIME, Result);
  return Base;
}

int gettimeofday(timeval *Result, void *) noexcept {
  const int64_t Time = readClock();
  *Result = {Time / Second, Time % Second / Microsecond};
  return 0;
}

time_t time(time_t *Result) noexcept {
  const time_t Seconds = readClock() / Second;
  if (Result) *Result = Seconds;
  return Seconds;
}

clock_t clock() noexcept { return readClock() / (Second / CLOCKS_PER_SEC); }

// The clocks of <chrono>, whose time points are returned like the integers that they wrap.
int64_t readSteadyClock() __asm__("_ZNSt6chrono3_V212steady_clock3nowEv");
int64_t readSteadyClock() { return readClock(); }
int64_t readSystemClock() __asm__("_ZNSt6chrono3_V212system_clock3nowEv");
int64_t readSystemClock() { return readClock(); }

// These change no memory, not even the clock, so that a loop that backs off stays idle.
int sched_yield() noexcept { return 0; }
int nanosleep(const timespec *, timespec *) { return 0; }
int clock_nanosleep(clockid_t, int, const timespec *, timespec *) { return 0; }
int usleep(useconds_t) { return 0; }
unsigned sleep(unsigned) { return 0; }

} // extern "C"
