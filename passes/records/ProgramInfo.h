// What instrumentation learned about a program's source, as plain data.
#ifndef UNFENCE_PASSES_RECORDS_PROGRAMINFO_H
#define UNFENCE_PASSES_RECORDS_PROGRAMINFO_H

#include "checker/base/Order.h"
#include "checker/base/RmwOp.h"
#include "passes/records/CodeMap.h"
#include "passes/records/TypeLayout.h"

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace unfence {

struct SourceLocation {
  std::string File;    ///< A path that opens from the working directory. Empty if unknown.
  unsigned Line = 0;   ///< From 1.
  unsigned Column = 0; ///< From 1, in bytes.
};

/// Replaces bytes of a file. An insertion has length 0.
struct TextEdit {
  std::string File;
  uint64_t Offset = 0;
  uint64_t Length = 0;
  std::string Text;
};

/// One way to rewrite an operation: the edits that give it these orders.
struct Rewrite {
  MemoryOrder Order = MemoryOrder::SeqCst;
  std::optional<MemoryOrder> FailureOrder; ///< Of a compare-exchange.
  std::vector<TextEdit> Edits;
};

struct SiteInfo {
  Site Rules;
  /// The order's token, or the operation where the order is a default.
  SourceLocation Where;
  /// The atomic as the source names it: `slots_[slot]`. Empty for a fence.
  std::string Object;
  /// The operation as the source names it: `fetch_add`, `atomic_load`, `operator++`.
  std::string Callee;
  unsigned Size = 0; ///< Of the atomic, in bytes.
  /// What a read-modify-write computes. Unset if it was never compiled.
  std::optional<RmwOp> Rmw;
  bool InSystemHeader = false;
  /// Every permitted change of order. A compare-exchange keeps those of both its sites on the
  /// success site. Empty if the text cannot be edited safely.
  std::vector<Rewrite> Rewrites;
  /// Why the site is pinned or has no rewrites, as a clause: "a macro supplies this order".
  std::string Obstacle;
  /// Whether it is a fence that the source does not have. It is written `relaxed`, its rewrites
  /// insert it, and `Where` is the place that it would take.
  bool Offered = false;
  /// Whether it was compiled, but runs inside the standard library, where it is not told from other
  /// operations. It is pinned, and nothing is known about whether it was exercised.
  bool Untracked = false;
  bool InTemplate = false;
  /// In a template, the points of each compiled instance, by a name that holds across compilations.
  std::map<std::string, std::vector<PointId>> Instances;
};

struct Frame {
  SourceLocation Where;
  std::string Function; ///< Readable and short: `Stack::push`.
};

struct PointInfo {
  /// The inlined frames outside the standard library and unfence itself, innermost first.
  std::vector<Frame> Frames;
  /// What is accessed, as well as the source names it: `top_`, `Node::value`. May be empty.
  std::string Object;
  /// Whether the value accessed is a pointer.
  bool IsPointer = false;
};

/// For each real path, a hash of what the preprocessor made of each inclusion of the file.
using PreprocessorHashes = std::map<std::string, std::set<uint64_t>>;

struct ProgramInfo {
  /// Indexed by `SiteId`, in order of file, line and column; a failure order follows its success
  /// order. Includes the orders that were never compiled, in files that have one that was.
  std::vector<SiteInfo> Sites;
  /// Indexed by `PointId`. The first is the unknown place.
  std::vector<PointInfo> Points;
  /// `llvm::xxh3_64bits` of the bytes that the compiler read, for every input and header.
  std::map<std::string, uint64_t> FileHashes;
  /// Of the project's files, and of any other that has a site.
  PreprocessorHashes Preprocessed;
  /// By the name in the source. A name that variables of different types share is left out.
  std::map<std::string, std::shared_ptr<const TypeLayout>> Globals;
  CodeMap Code;
  /// How this program may differ from the one that its build compiles, each a clause.
  std::vector<std::string> Assumptions;

  /// Names `Size` bytes of a global, such as `slots[2].turn`. Empty if its type is unknown.
  [[nodiscard]] std::string nameInGlobal(const std::string &Name, uint64_t Offset,
                                         uint64_t Size) const {
    auto It = Globals.find(Name);
    return It == Globals.end() ? "" : Name + It->second->pathTo(Offset, Size);
  }
};

} // namespace unfence

#endif
