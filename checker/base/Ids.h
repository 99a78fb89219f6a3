// The numbers that name threads, sites and instructions.
#ifndef UNFENCE_CHECKER_BASE_IDS_H
#define UNFENCE_CHECKER_BASE_IDS_H

#include <cstddef>
#include <cstdint>

namespace unfence {

/// The main thread is 0.
enum class ThreadId : uint8_t {};
constexpr unsigned indexOf(ThreadId Id) { return static_cast<unsigned>(Id); }

/// Numbers the sites of a program from 0.
enum class SiteId : uint32_t {};
constexpr uint32_t indexOf(SiteId Id) { return static_cast<uint32_t>(Id); }

/// Numbers the instrumented instructions of a program. 0 is an unknown place.
enum class PointId : uint32_t {};
constexpr uint32_t indexOf(PointId Id) { return static_cast<uint32_t>(Id); }

/// Numbers the orders of instructions: each has one, and a compare-exchange a second for failure.
constexpr size_t orderIndexOf(PointId Point, bool OnFailure) {
  return 2 * size_t{indexOf(Point)} + (OnFailure ? 1 : 0);
}

} // namespace unfence

#endif
