// `queue().weak()` and `stack().weak()`, after Raad et al. (POPL 2019).
#include "checker/specs/Collection.h"
#include "checker/specs/Declarative.h"

#include <algorithm>

namespace unfence {
namespace {

class WeakCollectionSpec final : public DeclarativeSpec, Collection {
public:
  explicit WeakCollectionSpec(SpecBinder &Bind) : Collection(Bind, Assumptions) {
    MayFail = Bind.flag("may_fail");
    learnPrefill(Bind);
    std::vector<int64_t> Sorted = Values.Present;
    std::ranges::sort(Sorted);
    if (std::ranges::adjacent_find(Sorted) != Sorted.end())
      Bind.reject("weak() tells items apart by value, so the set-up must push distinct ones");
  }

  [[nodiscard]] std::string complaint() const override {
    return "these results break a condition of " + describe() +
           ", or a value is handed over without synchronisation";
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, Visit);
  }

  [[nodiscard]] OpRole roleOf(unsigned Op, const OpInfo &) const override { return role(Op); }
  [[nodiscard]] std::span<const int64_t> initialValues() const override { return Values.Present; }
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    return reviewItems(H);
  }
  [[nodiscard]] bool retriesRemoves() const override { return needsRetries(); }

  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    auto Next = std::make_unique<WeakCollectionSpec>(*this);
    // Items are told apart by value.
    if (Earlier.Excused.SmallArguments || !Next->advance(Earlier)) return nullptr;
    return Next;
  }

private:
  static constexpr unsigned NoCall = MaxCalls;
  /// Prefilled items come first, oldest first, and have no push.
  struct Item {
    int64_t Value;
    unsigned Pusher, Taker = NoCall;
  };

  /// Finds each pop's item, and adds the hand-overs to `Before`.
  bool match(const History &H, std::vector<Item> &Items, CallMatrix &Before) const {
    for (const int64_t Value : Values.Present) Items.push_back({Value, NoCall});
    forEachCall(H.Finished | H.Pending, [&](unsigned Call) {
      if (H.Calls[Call].Op == Push && !failed(H.Results[Call]))
        Items.push_back({H.Calls[Call].Argument, Call});
    });
    for (unsigned Call = 0; Call < H.Calls.size(); ++Call) {
      if (H.Results[Call].What != Returned::Kind::Int) continue;
      const auto Got = std::ranges::find(Items, H.Results[Call].Number, &Item::Value);
      if (Got == Items.end() || Got->Taker != NoCall) return false;
      Got->Taker = Call;
      if (Got->Pusher == NoCall) continue;
      if (!H.Synchronises(Got->Pusher, Call)) return false;
      Before.add(Got->Pusher, Call);
    }
    return true;
  }

  [[nodiscard]] bool holds(const History &H) const override {
    std::vector<Item> Items;
    CallMatrix Before = H.Precedes;
    if (!match(H, Items, Before)) return false;
    Before = Before.transitiveClosure();
    const auto PushedBefore = [&](const Item &I, unsigned Call) {
      return I.Pusher == NoCall || Before(I.Pusher, Call);
    };

    for (unsigned Call = 0; Call < H.Calls.size(); ++Call) {
      const bool Waits = H.PendingMustBlock && has(H.Pending, Call);
      if (!Waits && (MayFail || !failed(H.Results[Call]))) continue;
      if (H.Calls[Call].Op == Push && GetsFull) continue;
      if (H.Calls[Call].Op == Push || (Waits && !PopBlocks)) return false;
      for (const Item &I : Items)
        if (I.Taker == NoCall && (Waits || PushedBefore(I, Call))) return false;
    }

    std::erase_if(Items, [](const Item &I) { return I.Taker == NoCall; });
    for (const Item &A : Items)
      for (const Item &B : Items) {
        if (&A == &B) continue;
        if (!(B.Pusher == NoCall ? &A < &B : PushedBefore(A, B.Pusher))) continue;
        if (Takes == Discipline::Queue ? Before(B.Taker, A.Taker)
                                       : Before(A.Taker, B.Taker) && PushedBefore(B, A.Taker))
          return false;
      }
    return true;
  }
};

} // namespace

std::unique_ptr<Spec> makeWeakCollection(SpecBinder &Bind) {
  return construct<WeakCollectionSpec>(Bind);
}

} // namespace unfence
