// Finds the items that a collection loses, where a remove may fail without cause.
//
// No finite history shows such a loss. But if an execution loses an item, then in some client a
// last remove, which sees all that the other calls did, fails while the object should hold
// something. Those executions are put aside, and afterwards each is repeated and continued with
// more removes.
#ifndef UNFENCE_CHECKER_VERIFY_LOSTITEMS_H
#define UNFENCE_CHECKER_VERIFY_LOSTITEMS_H

#include "checker/verify/Drain.h"
#include "checker/verify/Round.h"

namespace unfence {

/// For the verdict, if `LostItemSearch::decide` returns false.
constexpr const char *NoLossAssumption =
    "no item is lost: removes fail with nothing in their way, and not every such failure could be "
    "followed by enough retries";

/// While this exists, it sees the executions that the spec accepts. They must all be of one client.
class LostItemSearch {
public:
  /// The references must outlive this. It does nothing unless `Spec::retriesRemoves`.
  LostItemSearch(Harness &Code, unsigned Check, const CheckContext &Context, const Client &Calls,
                 const Assignment &Orders);
  ~LostItemSearch();
  LostItemSearch(const LostItemSearch &) = delete;
  LostItemSearch &operator=(const LostItemSearch &) = delete;

  /// Forgets the executions so far.
  void beginExploration();
  /// Workers cannot hand an execution back. So one that would be put aside is now rejected, which
  /// leaves the client to one process.
  void beginSharing() { RejectsDoubts = true; }

  /// Continues each execution, and refutes the round with the first that has lost an item. Returns
  /// false if some could not be decided. It selects other clients, so no exploration may be under
  /// way. `Poll` returns whether the round still says `Passed`.
  [[nodiscard]] bool decide(Round &Result, const std::function<bool()> &Poll);

private:
  struct Doubt {
    std::vector<Move> Moves;
    int64_t NumItems;
  };

  bool inspect(const Graph &G);
  [[nodiscard]] int64_t numItemsLeft(const CallEvents &Events) const;
  [[nodiscard]] bool endsInVain(const Graph &G) const;
  /// Null if the execution cannot be repeated.
  std::shared_ptr<Counterexample> lossIn(const ReplayScript &Script, const Drained &End);

  Harness &Code;
  unsigned Check;
  const CheckContext &Context;
  const Client &Calls;
  const Assignment &Orders;
  bool RejectsDoubts = false;
  std::vector<Doubt> Doubts;
  size_t NumMoves = 0;
  /// Some executions could not be put aside.
  bool LeftOut = false;
};

} // namespace unfence

#endif
