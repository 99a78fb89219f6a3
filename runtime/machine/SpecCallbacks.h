// Lets the checker call the user's model or predicate, which is instrumented like all the rest.
#ifndef UNFENCE_RUNTIME_MACHINE_SPECCALLBACKS_H
#define UNFENCE_RUNTIME_MACHINE_SPECCALLBACKS_H

#include "runtime/machine/Machine.h"

namespace unfence {

[[nodiscard]] inline Returned::Kind kindOf(detail::result_type Type, detail::call_result Result) {
  if (ResultType(Type) == ResultType::Void) return Returned::Kind::Nothing;
  if (ResultType(Type) == ResultType::Bool) return Returned::Kind::Bool;
  return Result.has_value ? Returned::Kind::Int : Returned::Kind::Empty;
}

/// Fills in the integer type of each op, and the callbacks that the spec has. They keep nothing
/// that lies in the program's heap.
void bindCallbacks(Machine &M, const detail::declaration &Declared, LibraryInfo &Library);

} // namespace unfence

#endif
