// What the functions of a translation unit call and access, whether or not they are compiled.
#ifndef UNFENCE_PASSES_RECORDS_SOURCEOUTLINE_H
#define UNFENCE_PASSES_RECORDS_SOURCEOUTLINE_H

#include "passes/records/CodeMap.h"

#include <compare>

namespace unfence {

/// A place as debug information gives it: all of a macro's expansion is at the macro's name.
struct DebugPosition {
  std::string RealPath;
  unsigned Line = 0;
  unsigned Column = 0;
  friend auto operator<=>(const DebugPosition &, const DebugPosition &) = default;
};

/// An atomic operation, then the calls of wrappers that hand it its order, innermost first.
using CallPath = std::vector<DebugPosition>;

/// Stands for the origin of a pointer that could not be followed.
constexpr DeclKey UnknownDecl = 0;

struct OutlinedAccess {
  Operation Op = Operation::Load;
  /// The fields, variables, parameters and results through which the code names the atomic.
  std::vector<DeclKey> Names;
  /// Empty in a template, where only names suggest that this is an atomic operation.
  std::vector<CallPath> Paths;
};

/// A function, a template, or one instance of a template.
struct OutlinedFunction {
  DeclKey Key = 0;
  FunctionTraits Traits;
  /// `Ring::front`.
  std::string Name;
  /// With the line of `At`, this finds it in debug information: `front`, `~Ring`, `operator`.
  std::string DebugName;
  DebugPosition At;
  std::string File;
  unsigned LastLine = 0;
  bool IsTemplate = false;
  /// Those that it calls, takes the address of, or defines as lambdas.
  std::vector<DeclKey> Callees;
  std::vector<OutlinedAccess> Accesses;
  /// Those that are not numbers.
  std::vector<DeclKey> Parameters;
};

struct SourceOutline {
  std::vector<OutlinedFunction> Functions;
  /// The first may refer to any atomic that the second refers to.
  std::set<std::pair<DeclKey, DeclKey>> Aliases;
  /// A virtual function, and one that overrides it.
  std::set<std::pair<DeclKey, DeclKey>> Overriders;
};

} // namespace unfence

#endif
