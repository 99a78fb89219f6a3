// The search for a legal one-at-a-time history, for specs that are state machines.
#ifndef UNFENCE_CHECKER_SPECS_SEQUENTIAL_H
#define UNFENCE_CHECKER_SPECS_SEQUENTIAL_H

#include "checker/refinement/Spec.h"

#include <array>

namespace unfence {

/// Whether each of the calls synchronises with this one, which a pending call need not show.
inline bool allSynchronise(const History &H, CallSet Sources, unsigned Call) {
  bool All = true;
  forEachCall(Sources, [&](unsigned Source) { All &= H.Synchronises(Source, Call); });
  return All || has(H.Pending, Call);
}

/// Whether the call gave this result. A pending call may give any.
inline bool gives(const History &H, unsigned Call, const Returned &Result) {
  return has(H.Pending, Call) || H.Results[Call] == Result;
}

template <typename State> class SequentialSpec : public Spec {
public:
  std::optional<CallMatrix> explain(const History &H, const CallMatrix &Wanted) override {
    // A client's edges add to `Synchronises` all that they add to a causal order, so every total
    // order that extends one is tolerated.
    const std::optional<CallMatrix> Order =
        Causal && H.PendingMustBlock ? findCausalOrder(H, H.Precedes, {}) : H.Precedes;
    if (!Order) return std::nullopt;
    if (!linearise(H, *Order | Wanted) && (Wanted.empty() || !linearise(H, *Order)))
      return std::nullopt;
    return Found.without(sensitiveEdges(H));
  }

  [[nodiscard]] std::string complaint() const override {
    return Causal ? "calls that do not synchronise cannot be swapped in a one-at-a-time run of " +
                        describe() + ", or no such run gives these results"
                  : Spec::complaint();
  }

protected:
  [[nodiscard]] virtual State initial() const = 0;
  /// Whether the call can come next, with its result and the synchronisation that it promises.
  /// A pending call may have any result.
  virtual bool step(State &S, const History &H, unsigned Call) const = 0;
  [[nodiscard]] virtual bool blocks(const State &S, const History &H, unsigned Call) const = 0;
  /// The edges of `History::Precedes` that `step` looks at, and could reject a history for.
  [[nodiscard]] virtual CallMatrix sensitiveEdges(const History & /*H*/) const { return {}; }
  /// Adds edges that every legal history that extends `Order` has, or returns false if there is
  /// no such history. Only an aid to the search.
  virtual bool deduce(const History & /*H*/, CallMatrix & /*Order*/) const { return true; }

  /// Some partial order between `Precedes` and `Synchronises` must have only legal extensions.
  bool Causal = false;

private:
  [[nodiscard]] bool allBlock(const History &H, const State &S) const {
    bool All = true;
    forEachCall(H.Pending, [&](unsigned Call) { All &= blocks(S, H, Call); });
    return All;
  }

  /// Searches the transitive orders that contain `Order` and nothing of `Excluded`.
  std::optional<CallMatrix> findCausalOrder(const History &H, const CallMatrix &Order,
                                            CallMatrix Excluded) {
    if (!linearise(H, Order)) return std::nullopt;
    CallMatrix Cures;
    if (allExtensionsAreLegal(H, Order.inverse(), initial(), 0, Cures)) return Order;
    std::optional<CallMatrix> Result;
    (Cures & H.Synchronises).without(Order.inverse()).forEachEdge([&](unsigned A, unsigned B) {
      if (Result) return;
      CallMatrix Larger = Order;
      Larger.add(A, B);
      Larger = Larger.transitiveClosure();
      if (Larger.without(H.Synchronises).empty() && (Larger & Excluded).empty())
        Result = findCausalOrder(H, Larger, Excluded);
      Excluded.add(A, B);
    });
    return Result;
  }

  /// If not, `Cures` has every edge that contradicts one illegal prefix.
  bool allExtensionsAreLegal(const History &H, const CallMatrix &Before, const State &S,
                             CallSet Placed, CallMatrix &Cures) const {
    const CallSet Left = H.Finished & ~Placed;
    if (Left == 0) return allBlock(H, S);
    for (unsigned Rest = Left; Rest != 0; Rest &= Rest - 1) {
      const auto Call = static_cast<unsigned>(std::countr_zero(Rest));
      if ((Before.row(Call) & Left) != 0) continue;
      State Next = S;
      if (step(Next, H, Call) && allExtensionsAreLegal(H, Before, Next, Placed | only(Call), Cures))
        continue;
      forEachCall(Left & ~only(Call), [&](unsigned Later) { Cures.add(Later, Call); });
      return false;
    }
    return true;
  }

  bool linearise(const History &H, CallMatrix Order) {
    if (!deduce(H, Order)) return false;
    Earlier = Order.inverse();
    Found = CallMatrix();
    return extend(H, initial(), 0);
  }

  bool extend(const History &H, const State &S, CallSet Placed) {
    if ((H.Finished & ~Placed) == 0) return !H.PendingMustBlock || allBlock(H, S);
    const CallSet Candidates = (H.PendingMustBlock ? H.Finished : H.Finished | H.Pending) & ~Placed;
    for (unsigned Rest = Candidates; Rest != 0; Rest &= Rest - 1) {
      const auto Call = static_cast<unsigned>(std::countr_zero(Rest));
      if ((Earlier.row(Call) & ~Placed) != 0) continue;
      State Next = S;
      if (!step(Next, H, Call) || !extend(H, Next, Placed | only(Call))) continue;
      Found.row(Call) = H.Finished & ~Placed & ~only(Call);
      return true;
    }
    return false;
  }

  CallMatrix Earlier;
  /// The total order found.
  CallMatrix Found;
};

} // namespace unfence

#endif
