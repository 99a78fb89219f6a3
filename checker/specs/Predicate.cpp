// `predicate(fn)`: the user's condition on calls, results and the client's order.
//
// The function never sees what synchronises; it can only demand hand-overs. So no predicate can
// turn false under stronger memory orders.
#include "checker/specs/Arguments.h"

namespace unfence {
namespace {

constexpr const char *PerThreadName = "thread_predicate";

class PredicateSpec final : public Spec {
public:
  explicit PredicateSpec(SpecBinder &Bind)
      : RunPredicate(Bind.Library.RunPredicate), ForEachThread(Bind.Library.Spec == PerThreadName),
        Values(Arguments::chosenByUser(Bind, Assumptions)) {
    Bind.acceptAllOps();
    Bind.rename(ForEachThread ? "predicate(own, interfering)" : "predicate(calls)");
    Assumptions.emplace_back("the predicate does not depend on the order in which the calls of "
                             "different threads are listed");
  }

  [[nodiscard]] std::string complaint() const override {
    return "the predicate is false of these calls, or a hand-over that it names does not "
           "synchronise";
  }
  [[nodiscard]] bool looksAtThreads() const override { return ForEachThread; }

  /// An edge that the function did not ask about cannot change what it does.
  std::optional<CallMatrix> explain(const History &H, const CallMatrix &) override {
    if (Broken || (H.Pending != 0 && H.PendingMustBlock)) return std::nullopt;
    if (H.Pending != 0) return CallMatrix();
    // The orders of a client can far outnumber its executions.
    Effort += H.Calls.size();
    const std::variant<Judgement, Fault> Outcome = RunPredicate(H.Calls, H.Results, H.Precedes);
    if (const auto *Why = std::get_if<Fault>(&Outcome)) {
      Broken = *Why;
      return std::nullopt;
    }
    const auto &Said = std::get<Judgement>(Outcome);
    if (!Said.Holds || !Said.HandOvers.without(H.Synchronises).empty()) return std::nullopt;
    CallMatrix All;
    forEachCall(H.Finished, [&](unsigned Call) { All.row(Call) = H.Finished; });
    return All.without(Said.Asked);
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, Visit);
  }

  [[nodiscard]] bool takesKeys() const override { return Values.areKeys(); }
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    return Objection::anyHang(H);
  }
  [[nodiscard]] bool reviewsResults() const override { return false; }

private:
  decltype(LibraryInfo::RunPredicate) RunPredicate;
  bool ForEachThread;
  Arguments Values;
};

const RegisterSpec Predicate("predicate", construct<PredicateSpec>),
    PerThread(PerThreadName, construct<PredicateSpec>);

} // namespace
} // namespace unfence
