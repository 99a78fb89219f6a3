// What the definitions of the hooks share.
#ifndef UNFENCE_RUNTIME_HOOKS_HOOKS_H
#define UNFENCE_RUNTIME_HOOKS_HOOKS_H

#include "runtime/abi/Abi.h"
#include "runtime/include/unfence/detail/primitives.hpp"
#include "runtime/machine/Machine.h"

namespace unfence {

inline PointId callerPoint() { return PointId(__unfence_caller); }

inline PointId resolvePoint(uint32_t Point) {
  return Point == abi::CallerPoint ? callerPoint() : PointId(Point);
}

inline uintptr_t addressOf(const void *Pointer) { return reinterpret_cast<uintptr_t>(Pointer); }

} // namespace unfence

#endif
