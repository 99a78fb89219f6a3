// What instrumentation learned about a program's source, as plain data.
#ifndef UNFENCE_PASSES_PROGRAMINFO_H
#define UNFENCE_PASSES_PROGRAMINFO_H

#include "checker/Order.h"

#include <cstdint>
#include <map>
#include <optional>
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
  bool InSystemHeader = false;
  /// Every permitted change of order. A compare-exchange keeps those of both its sites on the
  /// success site. Empty if the text cannot be edited safely.
  std::vector<Rewrite> Rewrites;
  /// Why the site is pinned or has no rewrites, as a clause: "a macro supplies this order".
  std::string Obstacle;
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

struct ProgramInfo {
  /// Indexed by `SiteId`, in order of file, line and column; a failure order follows its success
  /// order. Includes the orders that were never compiled, in files that have one that was.
  std::vector<SiteInfo> Sites;
  /// Indexed by `PointId`. The first is the unknown place.
  std::vector<PointInfo> Points;
  /// `llvm::xxh3_64bits` of the bytes that the compiler read, for each file that has a site.
  std::map<std::string, uint64_t> FileHashes;
};

} // namespace unfence

#endif
