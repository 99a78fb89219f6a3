// The branches and functions of a program, and the atomics that each involves, as plain data.
#ifndef UNFENCE_PASSES_RECORDS_CODEMAP_H
#define UNFENCE_PASSES_RECORDS_CODEMAP_H

#include "checker/base/Order.h"

#include <algorithm>
#include <set>
#include <string>

namespace unfence {

/// Names a declaration alike in every translation unit.
using DeclKey = uint64_t;

/// The fields and variables that an operation may access. All objects of a class, and all instances
/// of a class template, share their fields.
struct FieldSet {
  /// Sorted.
  std::vector<DeclKey> Keys;
  bool IsUnknown = false;

  [[nodiscard]] bool overlaps(const FieldSet &Other) const {
    return IsUnknown || Other.IsUnknown || std::ranges::any_of(Keys, [&](DeclKey Key) {
             return std::ranges::binary_search(Other.Keys, Key);
           });
  }
};

/// A node stands for a set of atomic operations and other effects: all that it leads to in
/// `CodeMap::Nodes`. The first nodes are these, and then one for each of `CodeMap::Atomics`.
using NodeId = uint32_t;
constexpr NodeId SharesNode = 0; ///< Plain memory that others may see, or a lock.
constexpr NodeId FreesNode = 1;  ///< Frees memory, or stores a pointer to it for reuse.
constexpr NodeId SpawnsNode = 2;
constexpr NodeId FirstAtomicNode = 3;

/// An atomic instruction in the user's code.
struct CompiledAtomic {
  Operation Op = Operation::Load;
  std::optional<SiteId> Site;
  PointId Point{};
  /// Empty for a fence.
  FieldSet Fields;
  /// Whether the program uses the value that it reads.
  bool IsObserved = false;
  /// Of a fence: what can run before and after it, in its function and in the callers.
  std::vector<NodeId> Before, After;
};

/// One way out of a test. The lists cover every inlined copy.
struct Outcome {
  uint32_t Edge = 0;
  /// Completes "no check finds this condition ...": "true".
  std::string Label;
  /// What runs before the ways join again, on this way and on the others.
  std::vector<NodeId> Behind, Skipped;
  /// What the values come from that this way uses or hands on.
  std::vector<NodeId> Inputs;
};

/// A conditional branch, `switch` or `select` that decides something that other threads can notice.
struct BranchTest {
  PointId Point{};
  bool IsSwitch = false;
  /// Its edges are those from the first up to the end.
  uint32_t FirstEdge = 0, EndEdge = 0;
  /// Leaves out those that cannot matter, such as a `delete` of null.
  std::vector<Outcome> Outcomes;
  /// What its condition comes from, and what decides whether it is reached.
  std::vector<NodeId> Condition, Guards;
  /// What can run before it, and after its ways have joined, in its function and in the callers.
  std::vector<NodeId> Before, After;
};

struct FunctionTraits {
  enum class Role : uint8_t {
    Ordinary,
    Constructor,
    Destructor,
    Main,
    /// The declaration of a check, or a member that the compiler defines.
    Scaffolding,
  };
  Role Is = Role::Ordinary;
  /// Whether code that unfence has not seen may call it.
  bool IsPublic = false;
  bool IsInstance = false;
  bool Frees = false;
  /// Of a constructor or destructor: its class, and whether an atomic lies inside that.
  DeclKey Class = 0;
  bool ClassHoldsAtomic = false;
};

/// An atomic operation in the source, which need not have been compiled.
struct WrittenAtomic {
  Operation Op = Operation::Load;
  FieldSet Fields;
  /// Whether it is in a template, and may turn out to be no atomic operation.
  bool IsGuess = false;
  /// Indices into `CodeMap::Atomics`.
  std::vector<uint32_t> Compiled;
};

/// A function or template instance that reaches an atomic operation.
struct FunctionBody {
  FunctionTraits Traits;
  /// Index into `CodeMap::Definitions`.
  uint32_t Definition = 0;
  /// Whether it is the text of a template that has instances, which stand for it.
  bool HasInstances = false;
  bool HasCallers = false;
  /// Indices into `CodeMap::Bodies`.
  std::vector<uint32_t> Callees;
  std::vector<WrittenAtomic> Atomics;
};

/// A function as the user sees it, with all its instances.
struct FunctionDefinition {
  std::string Name;
  PointId Point{};
  std::vector<uint32_t> Bodies;
  /// One for each instance that was compiled.
  std::vector<uint32_t> EntryEdges;
  /// What those instances do.
  std::vector<NodeId> Effects;
  /// Those on its lines.
  std::vector<SiteId> Sites;
};

struct CodeMap {
  std::vector<std::vector<NodeId>> Nodes;
  std::vector<CompiledAtomic> Atomics;
  std::vector<BranchTest> Tests;
  /// The effects of each compiled function of the user's, with those of its callees.
  std::vector<NodeId> FunctionEffects;
  std::vector<FunctionBody> Bodies;
  std::vector<FunctionDefinition> Definitions;
  uint32_t NumEdges = 0;

  /// Returns the first of a new pair.
  uint32_t addEdges() { return (NumEdges += 2) - 2; }
};

} // namespace unfence

#endif
