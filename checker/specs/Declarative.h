// For specs that state conditions on the client's order, in place of a one-at-a-time history.
#ifndef UNFENCE_CHECKER_SPECS_DECLARATIVE_H
#define UNFENCE_CHECKER_SPECS_DECLARATIVE_H

#include "checker/refinement/Spec.h"

namespace unfence {

class DeclarativeSpec : public Spec {
public:
  /// Grows the order greedily for as long as the conditions hold.
  std::optional<CallMatrix> explain(const History &H, const CallMatrix &Wanted) final {
    History Grown = H;
    Grown.Precedes = H.Precedes | Wanted;
    const bool TakesWanted = holds(Grown);
    if (!TakesWanted && (Wanted.empty() || !holds(H))) return std::nullopt;
    if (!TakesWanted) Grown.Precedes = H.Precedes;

    CallMatrix All;
    forEachCall(H.Finished, [&](unsigned A) { All.row(A) = H.Finished & ~only(A); });
    // No client can order a call before one that it synchronises with already.
    for (const CallMatrix &Round : {Wanted, All.without((H.Synchronises | Wanted).inverse())})
      Round.without(Grown.Precedes).forEachEdge([&](unsigned A, unsigned B) {
        Grown.Precedes.add(A, B);
        if (!holds(Grown)) Grown.Precedes.remove(A, B);
      });
    return Grown.Precedes;
  }

protected:
  /// What holds must also hold with less in `History::Precedes`, which may be any relation here.
  [[nodiscard]] virtual bool holds(const History &H) const = 0;
};

} // namespace unfence

#endif
