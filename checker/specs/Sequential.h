// The search for a legal one-at-a-time history, for specs that are state machines.
#ifndef UNFENCE_CHECKER_SPECS_SEQUENTIAL_H
#define UNFENCE_CHECKER_SPECS_SEQUENTIAL_H

#include "checker/Spec.h"

#include <array>

namespace unfence {

template <typename State> class SequentialSpec : public Spec {
public:
  std::optional<CallMatrix> explain(const History &H, const CallMatrix &Wanted) final {
    if (!linearise(H, H.Precedes | Wanted) && (Wanted.empty() || !linearise(H, H.Precedes)))
      return std::nullopt;
    return Found.without(sensitiveEdges(H));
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

private:
  bool linearise(const History &H, CallMatrix Order) {
    if (!deduce(H, Order)) return false;
    Earlier = Order.inverse();
    Found = CallMatrix();
    return extend(H, initial(), 0);
  }

  bool extend(const History &H, const State &S, CallSet Placed) {
    if ((H.Finished & ~Placed) == 0) {
      bool AllBlock = true;
      forEachCall(H.Pending, [&](unsigned Call) { AllBlock &= blocks(S, H, Call); });
      return AllBlock || !H.PendingMustBlock;
    }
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
