// What the Clang plugin tells the pass about a translation unit, and how it travels in a module.
#ifndef UNFENCE_PASSES_RECORDS_SOURCERECORD_H
#define UNFENCE_PASSES_RECORDS_SOURCERECORD_H

#include "passes/records/ProgramInfo.h"
#include "passes/records/SourceOutline.h"

#include <string_view>

namespace unfence {

/// The order that an `__ATOMIC_*` value stands for.
constexpr std::optional<MemoryOrder> orderFromLiteral(int64_t Literal) {
  if (Literal < __ATOMIC_RELAXED || Literal > __ATOMIC_SEQ_CST) return std::nullopt;
  return AllOrders[Literal <= __ATOMIC_CONSUME ? Literal : Literal - 1];
}

/// One instance of an atomic operation in the source.
struct OperationRecord {
  enum class Kind : uint8_t {
    Site,
    /// Its order is no constant. It is recorded so that its instructions are not taken for those
    /// of a site in the same macro expansion.
    Other,
    /// Looks like an operation, in a template. Any instance of it takes its place.
    Uninstantiated,
    /// A use of an order that no site stands for. It pins the sites that share the order.
    Veto,
  };
  Kind What = Kind::Site;
  /// Each is equal for all instances of one order in the source.
  std::string Key, FailureKey;
  std::vector<CallPath> Paths;
  /// For `Other`, only `Rules.Op` is set; for `Veto`, only `Obstacle`.
  SiteInfo Info;
  /// Of a compare-exchange.
  MemoryOrder FailureOrder = MemoryOrder::SeqCst;
  SourceLocation FailureWhere;
};

struct SourceRecord {
  std::vector<OperationRecord> Operations;
  std::map<std::string, uint64_t> FileHashes;
  PreprocessorHashes Preprocessed;
  /// The project's types outside classes and functions: each name, with its file's real path.
  std::set<std::pair<std::string, std::string>> Types;
  std::string MainFile;
  SourceOutline Outline;
};

/// The text of the `asm` that stands for a relaxed fence. Only an offered one has a key.
std::string markerFor(std::string_view Key);
/// Nothing unless the text is a marker's.
std::optional<std::string> keyOfMarker(std::string_view Assembly);

/// A comment for the module's assembly, which linking keeps and no object file shows.
std::string encodeRecord(SourceRecord Record);

/// Removes every such comment from `Assembly`. Nothing if one is damaged.
std::optional<std::vector<SourceRecord>> takeRecords(std::string &Assembly);

bool containsRecord(std::string_view Assembly);

} // namespace unfence

#endif
