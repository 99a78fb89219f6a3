// The simulated clocks, deadlines and sleeps. A sleep delays nothing: every schedule is explored.
#include "runtime/stdlib/Deadline.h"

#include <sched.h>
#include <sys/time.h>
#include <threads.h>
#include <unistd.h>

using namespace unfence::support;

namespace {

constexpr int64_t Second = 1'000'000'000;
constexpr int64_t Microsecond = 1000;
constexpr int64_t LongestTick = 3600 * Second;
/// The seconds by which the real-time clock is ahead of the monotonic one, about 57 years.
constexpr int64_t RealTimeLead = 1'800'000'000;
/// A deadline after this many seconds of the monotonic clock, about 44 years, stands for "never".
constexpr int64_t EndOfTime = 1'400'000'000;

/// The monotonic clock in nanoseconds, less the time spent in sleeps. Relaxed updates keep it
/// monotonic along happens-before, and add nothing to it.
int64_t Awake = 1'000'000 * Second;
UNFENCE_SLOT int64_t LastTick;

/// Each reading by a thread takes four times as long as its last, so that a loop that polls until
/// a deadline ends after a few rounds.
int64_t readClock() {
  __unfence_note("Clocks are simulated: time passes only when a thread reads one, sleeps or times "
                 "out. No two readings are equal, no clock is set back, and no sleep ends early.");
  if (LastTick < LongestTick) LastTick = LastTick ? 4 * LastTick : Microsecond;
  const int64_t Time = __atomic_add_fetch(&Awake, LastTick, __ATOMIC_RELAXED);
  return Time + __unfence_time_slept();
}

int64_t readRealTime() { return readClock() + RealTimeLead * Second; }

bool showsRealTime(clockid_t Clock) {
  return Clock == CLOCK_REALTIME || Clock == CLOCK_REALTIME_COARSE ||
         Clock == CLOCK_REALTIME_ALARM || Clock == CLOCK_TAI;
}

bool exists(clockid_t Clock) {
  return (Clock >= CLOCK_REALTIME && Clock <= CLOCK_BOOTTIME_ALARM) || Clock == CLOCK_TAI;
}

bool hasValidNanoseconds(const timespec &Time) {
  return Time.tv_nsec >= 0 && Time.tv_nsec < Second;
}

Deadline never() {
  __unfence_note("A deadline that is over 40 years away never comes.");
  return {};
}

} // namespace

Deadline Deadline::at(const timespec &Time, clockid_t Clock) {
  if (!hasValidNanoseconds(Time) || (Clock != CLOCK_REALTIME && Clock != CLOCK_MONOTONIC))
    return {Kind::Invalid, 0, 0};
  const int64_t Lead = Clock == CLOCK_REALTIME ? RealTimeLead : 0;
  if (Time.tv_sec >= EndOfTime + Lead) return never();
  if (Time.tv_sec <= 0) return {Kind::After, 0, 0};
  return {Kind::At, Time.tv_sec - Lead, Time.tv_nsec};
}

Deadline Deadline::after(const timespec &Delay) {
  if (!hasValidNanoseconds(Delay) || Delay.tv_sec < 0) return {Kind::Invalid, 0, 0};
  return Delay.tv_sec < EndOfTime ? Deadline(Kind::After, Delay.tv_sec, Delay.tv_nsec) : never();
}

void Deadline::reach() const {
  if (What == Kind::After) return __unfence_sleep(Seconds, Nanoseconds);
  // A thread that waits for a time that never comes hangs.
  if (What == Kind::Never)
    for (;;) __unfence_sleep(0, 0);
  __atomic_fetch_max(&Awake, Seconds * Second + Nanoseconds - __unfence_time_slept(),
                     __ATOMIC_RELAXED);
}

extern "C" {

int clock_gettime(clockid_t Clock, timespec *Result) noexcept {
  if (!exists(Clock)) return failWith(EINVAL);
  const int64_t Time = showsRealTime(Clock) ? readRealTime() : readClock();
  *Result = {Time / Second, Time % Second};
  return 0;
}

int timespec_get(timespec *Result, int Base) noexcept {
  if (Base != TIME_UTC) return 0;
  clock_gettime(CLOCK_REALTIME, Result);
  return Base;
}

int gettimeofday(timeval *Result, void *) noexcept {
  const int64_t Time = readRealTime();
  *Result = {Time / Second, Time % Second / Microsecond};
  return 0;
}

time_t time(time_t *Result) noexcept {
  const time_t Seconds = readRealTime() / Second;
  if (Result) *Result = Seconds;
  return Seconds;
}

clock_t clock() noexcept { return readClock() / (Second / CLOCKS_PER_SEC); }

// The clocks of <chrono>, whose time points are returned like the integers that they wrap.
int64_t readSteadyClock() __asm__("_ZNSt6chrono3_V212steady_clock3nowEv");
int64_t readSteadyClock() { return readClock(); }
int64_t readSystemClock() __asm__("_ZNSt6chrono3_V212system_clock3nowEv");
int64_t readSystemClock() { return readRealTime(); }

// These change no memory, so that a loop that backs off stays idle.
int sched_yield() noexcept { return 0; }

int nanosleep(const timespec *Delay, timespec *) {
  __unfence_sleep(Delay->tv_sec, Delay->tv_nsec);
  return 0;
}
int thrd_sleep(const timespec *Delay, timespec *Left) { return nanosleep(Delay, Left); }

int usleep(useconds_t Delay) {
  constexpr useconds_t PerSecond = Second / Microsecond;
  __unfence_sleep(Delay / PerSecond, Delay % PerSecond * Microsecond);
  return 0;
}

unsigned sleep(unsigned Seconds) {
  __unfence_sleep(Seconds, 0);
  return 0;
}

int clock_nanosleep(clockid_t Clock, int Flags, const timespec *Time, timespec *Left) {
  if (!exists(Clock) || Clock == CLOCK_THREAD_CPUTIME_ID) return EINVAL;
  if (Clock == CLOCK_MONOTONIC_RAW || Clock == CLOCK_REALTIME_COARSE ||
      Clock == CLOCK_MONOTONIC_COARSE)
    return ENOTSUP;
  if (!(Flags & TIMER_ABSTIME)) return nanosleep(Time, Left);
  const Deadline End = Deadline::at(*Time, showsRealTime(Clock) ? CLOCK_REALTIME : CLOCK_MONOTONIC);
  if (!End.isValid() || Time->tv_sec < 0) return EINVAL;
  End.reach();
  return 0;
}

} // extern "C"
