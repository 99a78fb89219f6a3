// Tells what a program's assertions do besides checking, and so whether `NDEBUG` could matter.
#ifndef UNFENCE_UTILS_COMPILE_ASSERTIONS_H
#define UNFENCE_UTILS_COMPILE_ASSERTIONS_H

#include "llvm/ADT/StringRef.h"

#include <map>
#include <string>
#include <tuple>

namespace llvm {
class Module;
} // namespace llvm

namespace unfence {

/// An `assert.h` whose assertions `isolateAssertions` can find. If `KeepOwnAssertions` is defined,
/// those of the main file are left out.
extern const llvm::StringLiteral MarkedAssertHeader;
constexpr llvm::StringLiteral KeepOwnAssertions = "__UNFENCE_KEEP_OWN_ASSERTIONS";
/// An `assert.h` that obeys `NDEBUG`, though the next one on the search path does not.
extern const llvm::StringLiteral StandardAssertHeader;

struct AssertionCount {
  /// Those that read atomics or have fences, and change nothing.
  unsigned Isolated = 0;
  /// Those whose effects the program may depend on: `assert(queue.pop(x))`.
  unsigned WithSideEffects = 0;
  /// Those that only read plain memory.
  unsigned Plain = 0;
};

/// For a module that was compiled with `MarkedAssertHeader`, whose marks this removes.
///
/// No code runs after an isolated assertion. In a closed program, a thread either skips it, or
/// evaluates it and goes no further. In a library check it is always skipped: the spec judges.
AssertionCount isolateAssertions(llvm::Module &M, bool KeepsSideEffects);

[[nodiscard]] bool hasLibraryCheck(const llvm::Module &M);

/// A summary of the code at each place in the source. All of a macro's expansion is one place.
class CodeByPlace {
public:
  explicit CodeByPlace(llvm::Module &M);

  /// False only if every `assert` does no more than read plain memory.
  [[nodiscard]] bool hasActiveAssertion() const { return HasActiveAssertion; }
  /// Whether `Other` is this code, less some assertions that only read plain memory.
  [[nodiscard]] bool covers(const CodeByPlace &Other) const;

private:
  struct Code {
    size_t Hash = 0;
    bool IsPassive = true, CanAbort = false;
  };
  using Place = std::tuple<std::string, unsigned, unsigned>;

  /// By symbol. A variable has one place, for its initial value.
  std::map<std::string, std::map<Place, Code>> Symbols;
  bool HasActiveAssertion = false;
};

} // namespace unfence

#endif
