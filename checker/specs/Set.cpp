// `set()`: a call that finds a key synchronises with the insert that put it there.
#include "checker/specs/Arguments.h"
#include "checker/specs/Sequential.h"

#include <algorithm>

namespace unfence {
namespace {

/// The set-up is opaque, so each key up to this one is tried. Even a bitmap has room for them.
constexpr int MaxPrefilledKey = 30;

struct Members {
  /// The inserts whose key is still there, and the removes that have taken one.
  CallSet Inserted = 0, Removed = 0;
  CallSet BeforeInsert = 0, BeforeRemove = 0;
  /// For each insert, what a call that finds its key must synchronise with.
  std::array<CallSet, MaxCalls> Carries{};
};

class SetSpec final : public SequentialSpec<Members> {
public:
  explicit SetSpec(SpecBinder &Bind) : Keys(Bind, Arguments::Kind::Keys) {
    const Signature Shape{true, {ResultType::Bool}};
    Insert = Bind.op("insert", Shape);
    Remove = Bind.optionalOp("remove", Shape);
    Bind.optionalOp("contains", Shape);
    OrderedInserts = Bind.flag("ordered_inserts");
    OrderedRemoves = Bind.flag("ordered_removes");
    Causal = Bind.flag("causal");
    Assumptions.emplace_back("only the order and equality of keys matter");
    if (!Bind.Library.HasSetup) return;

    for (int Key = 1; Key <= MaxPrefilledKey; ++Key)
      if (Bind.probe(Insert, Key) == Returned{Returned::Kind::Bool, 0}) Keys.Present.push_back(Key);
    Assumptions.push_back("the set-up leaves only keys from 1 to " +
                          std::to_string(MaxPrefilledKey));
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Keys.forEach(Shape, Visit);
  }

private:
  [[nodiscard]] Members initial() const override { return {}; }
  [[nodiscard]] bool blocks(const Members &, const History &, unsigned) const override {
    return false;
  }

  bool step(Members &S, const History &H, unsigned Call) const override {
    const PlannedCall &Made = H.Calls[Call];
    CallSet SameKey = 0;
    forEachCall(S.Inserted | S.Removed, [&](unsigned Other) {
      if (H.Calls[Other].Argument == Made.Argument) SameKey |= only(Other);
    });
    const CallSet Inserter = S.Inserted & SameKey;
    const bool Found =
        Inserter != 0 || (SameKey == 0 && std::ranges::binary_search(Keys.Present, Made.Argument));
    if (!gives(H, Call, {Returned::Kind::Bool, Found != (Made.Op == Insert)})) return false;

    CallSet Sources = Inserter != 0 ? S.Carries[std::countr_zero(Inserter)] : 0;
    if (Made.Op == Insert && !Found) {
      Sources = S.BeforeInsert;
      S.Inserted |= only(Call);
      S.Carries[Call] = Sources | only(Call);
      if (OrderedInserts) S.BeforeInsert |= only(Call);
    } else if (Made.Op == Remove && Found) {
      Sources |= S.BeforeRemove;
      S.Inserted &= ~Inserter;
      S.Removed |= only(Call);
      if (OrderedRemoves) S.BeforeRemove = Sources | only(Call);
    }
    return allSynchronise(H, Sources, Call);
  }

  Arguments Keys;
  unsigned Insert, Remove;
  bool OrderedInserts, OrderedRemoves;
};

const RegisterSpec Set("set", construct<SetSpec>);

} // namespace
} // namespace unfence
