// `set()`: a call that finds a key synchronises with the insert that put it there.
#include "checker/specs/Arguments.h"
#include "checker/specs/Sequential.h"

#include <algorithm>
#include <map>
#include <set>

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

  [[nodiscard]] OpRole roleOf(unsigned Op, const OpInfo &) const override {
    if (Op == Insert) return {OpRole::Effect::Adds};
    return {Op == Remove ? OpRole::Effect::Removes : OpRole::Effect::None};
  }
  [[nodiscard]] bool takesKeys() const override { return true; }

  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    std::map<int, std::vector<uint32_t>> ByKey;
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call)
      ByKey[H.Calls[Call].Argument].push_back(Call);
    for (const auto &[Key, Calls] : ByKey)
      if (std::optional<Objection> Found =
              reviewKey(H, Calls, std::ranges::binary_search(Keys.Present, Key)))
        return Found;
    return Objection::anyHang(H);
  }

  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    if (Earlier.Overlapped) return nullptr;
    std::set<int64_t> Held(Keys.Present.begin(), Keys.Present.end());
    for (const LongCall &Call : Earlier.Calls) {
      if (Call.Op == Insert) Held.insert(Call.Argument);
      if (Call.Op == Remove) Held.erase(Call.Argument);
    }
    auto Next = std::make_unique<SetSpec>(*this);
    Next->Keys.Present.assign(Held.begin(), Held.end());
    Next->Keys.continueAfter(Earlier);
    return Next;
  }

private:
  /// A call that finds the key synchronises with some insert, and inserts and removes alternate.
  [[nodiscard]] std::optional<Objection>
  reviewKey(const LongHistory &H, const std::vector<uint32_t> &Calls, bool WasPresent) const {
    std::map<ThreadId, uint32_t> FirstInserts;
    std::vector<uint32_t> Changes;
    int Count = WasPresent;
    bool AllReturned = true;
    for (const uint32_t Call : Calls) {
      const LongCall &Made = H.Calls[Call];
      AllReturned &= Made.hasReturned();
      if (Made.Op == Insert && !failed(Made.Result)) FirstInserts.try_emplace(Made.Thread, Call);
      if (!Made.succeeded() || (Made.Op != Insert && Made.Op != Remove)) continue;
      Count += Made.Op == Insert ? 1 : -1;
      Changes.push_back(Call);
    }
    for (const uint32_t Call : Calls) {
      const LongCall &Made = H.Calls[Call];
      if (WasPresent || !Made.hasReturned() || Made.succeeded() == (Made.Op == Insert)) continue;
      if (FirstInserts.empty())
        return Objection{
            Objection::Kind::Value, "a call finds a key that was never inserted", {Call}};
      if (std::ranges::none_of(
              FirstInserts, [&](const auto &First) { return H.synchronises(First.second, Call); }))
        return Objection::handOver(FirstInserts.begin()->second, Call);
    }
    if (!AllReturned || Count == 0 || Count == 1) return std::nullopt;
    Changes.erase(Changes.begin(), Changes.end() - std::min<ptrdiff_t>(std::ssize(Changes), 4));
    return Objection{Objection::Kind::Result,
                     Count > 1 ? "a key is inserted while it is present"
                               : "a key is removed while it is absent",
                     Changes};
  }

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
