// Sums up counterexamples in single lines.
#include "utils/unfence/findings/Why.h"

#include "utils/unfence/findings/DescribedTrace.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Withheld.h"

#include <algorithm>

namespace unfence {

namespace {

using StepKind = TraceStep::Kind;

constexpr size_t MaxPartners = 3;

/// The later access of a race is last.
std::vector<const DescribedStep *> culpritsOf(const DescribedTrace &Trace) {
  std::vector<const DescribedStep *> Culprits;
  for (const DescribedStep &Entry : Trace.Steps)
    if (Entry.Step->Culprit) Culprits.push_back(&Entry);
  return Culprits;
}

std::string_view verbOf(StepKind What) {
  switch (What) {
  case StepKind::PlainRead:
    return "reads";
  case StepKind::PlainWrite:
    return "writes";
  case StepKind::Allocate:
    return "allocates";
  case StepKind::Free:
    return "frees";
  default:
    return "uses";
  }
}

/// Sums up one failure.
class Summary {
public:
  Summary(const Report &Found, const ViolationTrace &Failure)
      : Found(Found), Failure(Failure), Trace(describeTrace(Found, Failure)),
        Culprits(culpritsOf(Trace)) {}

  std::string violation() const {
    const std::string Earlier = describeEarlierCalls(Failure);
    return whatGoesWrong() + (Earlier.empty() ? "" : ", " + Earlier);
  }

  std::string whatGoesWrong() const {
    if (Failure.Kind == ViolationKind::DataRace && Culprits.size() == 2)
      return actor(*Culprits[1]) + " " + std::string(verbOf(Culprits[1]->Step->What)) + " " +
             variable() + " while " + actor(*Culprits[0]) + " " +
             std::string(verbOf(Culprits[0]->Step->What)) + " it";
    if (Failure.Kind == ViolationKind::Hang)
      for (const DescribedStep *Entry : Culprits)
        if (Entry->Step->What != StepKind::Join)
          return actor(*Entry) + " waits for ever on '" + Entry->Object + "'";
    if (!Failure.Allowed.HandOvers.empty()) {
      const auto [From, To] = Failure.Allowed.HandOvers.front();
      return describeOutcome(Failure.Calls.at(To)) + " does not synchronise with " +
             describeCall(Failure.Calls.at(From)) +
             (Failure.Allowed.AreAsWritten ? " as it does now (the check names no spec)" : "");
    }
    if (!Failure.Allowed.Results.empty()) {
      const auto &[Index, Right] = Failure.Allowed.Results.front().front();
      const ClientCall &Call = Failure.Calls.at(Index);
      if (Call.Result.What == Returned::Kind::Pending)
        return describeCall(Call) + " can wait for ever";
      return describeCall(Call) + " can return " + describeResult(Call.Result) + " instead of " +
             describeResult(Right) +
             (Failure.EarlierCalls.empty()
                  ? ", in a client of " + counted(Failure.Calls.size(), "call")
                  : "");
    }
    const std::string Place = at(Found.frame(Failure.Point).Where);
    return Place.empty() ? Failure.Message : Failure.Message + "," + Place;
  }

  std::string hazard() const {
    if (Culprits.size() != 2) return Failure.Message;
    return actor(*Culprits[0]) + " could read '" + Culprits[0]->Object + "' from " +
           actor(*Culprits[1]) + ", which follows it (load buffering)";
  }

  std::string cure() const {
    if (Failure.Kind != ViolationKind::DataRace || Culprits.size() != 2) return {};
    for (const DescribedStep *Entry : Culprits)
      if (Entry->Step->What == StepKind::Free || Entry->Step->What == StepKind::Allocate)
        return variable() + " is used while it is freed or allocated, which no atomic can cure";
    return variable() + " has to be atomic, or else guarded by a lock";
  }

private:
  std::string at(const SourceLocation &Where) const {
    return Where.File.empty() ? "" : " at " + shortPlace(Where, Trace);
  }

  std::string actor(const DescribedStep &Entry) const {
    const TraceStep &Step = *Entry.Step;
    const std::string Who = Step.Call                      ? Failure.Calls.at(*Step.Call).Op
                            : Entry.Place.Function.empty() ? nameOf(Step.Thread)
                                                           : Entry.Place.Function;
    return Who + at(Entry.Place.Where);
  }

  /// What a race is about, by the source's name if either access has one.
  std::string variable() const {
    for (const DescribedStep *Entry : {Culprits[1], Culprits[0]})
      if (const std::string &Name = Found.point(Entry->Step->Point).Object; !Name.empty())
        return "'" + Name + "'";
    return "'" + Culprits[1]->Object + "'";
  }

  const Report &Found;
  const ViolationTrace &Failure;
  const DescribedTrace Trace;
  const std::vector<const DescribedStep *> Culprits;
};

/// `release`, `acquire on failure`, `seq_cst fence`.
std::string labelOf(const Report &Found, size_t Site) {
  const Operation Op = Found.Program.Sites[Site].Rules.Op;
  return std::string(nameOf(Found.suggested(Site))) + (Op == Operation::CasFailure ? " on failure"
                                                       : Op == Operation::Fence    ? " fence"
                                                                                   : "");
}

std::string describePartners(const Report &Found, const ShownExecution &Shown) {
  const DescribedTrace Trace = describeTrace(Found, *Shown.Failure);
  std::vector<std::string> Names;
  for (const SiteId Partner : Shown.Why->Partners) {
    const std::string Place = shortPlace(Found.Program.Sites[indexOf(Partner)].Where, Trace);
    Names.push_back(labelOf(Found, indexOf(Partner)) + (Place.empty() ? "" : " at " + Place));
  }
  if (const size_t Total = Names.size(); Total > MaxPartners) {
    Names.resize(MaxPartners - 1);
    Names.push_back(std::to_string(Total - Names.size()) + " more");
  }
  return Names.empty() ? "" : "; pairs with " + joined(Names, ", ");
}

} // namespace

std::string_view kindOf(const ShownExecution &Shown) {
  if (!Shown.Why || Shown.Why->What == Reason::Kind::Violation) return nameOf(Shown.Failure->Kind);
  return Shown.Why->What == Reason::Kind::LoadBuffering ? "load-buffering" : "unfinished";
}

std::string headlineOf(const Report &Found, const ShownExecution &Shown) {
  const Summary Words(Found, *Shown.Failure);
  if (!Shown.Why) return Words.violation();
  const Reason &Why = *Shown.Why;
  const std::string Change = Why.Weakened == MemoryOrder::Relaxed
                                 ? "without it "
                                 : "with only " + std::string(nameOf(Why.Weakened)) + ", ";
  const std::string Effect = Why.What == Reason::Kind::LoadBuffering ? Words.hazard()
                             : Why.What == Reason::Kind::Unfinished
                                 ? "the check cannot finish: " + Words.violation()
                                 : Words.violation();
  return labelOf(Found, Shown.Site) + ": " + Change + Effect + describePartners(Found, Shown);
}

std::string excuseFor(const Report &Found, size_t Site) {
  const std::vector<SiteInfo> &Sites = Found.Program.Sites;
  const SiteInfo &Info = Sites[Site];
  const MemoryOrder Order = Found.suggested(Site);
  const std::string Label = labelOf(Found, Site) + ": ";
  if (Found.Result.Outcome != Verdict::Verified || !Found.searched()) return Label + "as written";
  if (Info.Rules.Pinned)
    return Label + "left as written" + (Info.Obstacle.empty() ? "" : ", because " + Info.Obstacle);
  if (Order == Info.Rules.Written && !Found.exercised(Site))
    return Label + "left as written, because it never ran while another thread was alive";
  if (!Found.withheldFor(Site).empty()) return Label + describeWithholding(Found, Site);
  if (Order == Info.Rules.Written && Found.What == Goal::Repair) return Label + "needs no repair";
  if (Order == MemoryOrder::Relaxed) return Label + "no check needs more";
  for (size_t I = 0; I < Sites.size(); ++I)
    if (Sites[I].Rules.Success == SiteId(Site) && Found.suggested(I) != MemoryOrder::Relaxed)
      return Label + "it must be as strong as the order on failure";
  return Label + "no weaker order was shown to be both correct and cheaper";
}

std::string describeEarlierCalls(const ViolationTrace &Failure) {
  std::string Text;
  for (const auto &[Op, Count] : Failure.EarlierCalls) {
    const bool Hisses =
        Op.ends_with("s") || Op.ends_with("x") || Op.ends_with("sh") || Op.ends_with("ch");
    Text += Text.empty() ? "after " : &Op == &Failure.EarlierCalls.back().first ? " and " : ", ";
    Text += grouped(Count) + " " + Op + (Count == 1 ? "" : Hisses ? "es" : "s");
  }
  return Text;
}

std::vector<std::string> describeClient(const ViolationTrace &Failure) {
  const std::vector<ClientCall> &Calls = Failure.Calls;
  std::vector<std::string> Lines;
  for (size_t I = 0; I < Calls.size(); ++I) {
    if (I == 0 || Calls[I].Thread != Calls[I - 1].Thread)
      Lines.push_back(nameOf(Calls[I].Thread) + ": " + describeOutcome(Calls[I]));
    else
      Lines.back() += "; " + describeOutcome(Calls[I]);
  }
  if (Failure.CallOrder.empty() && Lines.size() > 1)
    Lines.emplace_back("no call waits for a call on another thread");
  for (const auto &[First, Second] : Failure.CallOrder)
    Lines.push_back(identify(Calls, First) + " returns before " + identify(Calls, Second) +
                    " starts");
  return Lines;
}

std::vector<std::string> describeAllowedResults(const ViolationTrace &Failure) {
  std::vector<std::string> Lines, Edges;
  for (const auto &[From, To] : Failure.Allowed.HandOvers)
    Edges.push_back(identify(Failure.Calls, From) + " synchronised with " +
                    identify(Failure.Calls, To));
  if (!Edges.empty())
    Lines.push_back("these results, if " + joined(Edges, " and ") +
                    (Failure.Allowed.AreAsWritten ? ", as with the orders as written" : ""));
  for (const auto &Changes : Failure.Allowed.Results) {
    std::vector<std::string> Parts;
    Parts.reserve(Changes.size());
    for (const auto &[Call, Result] : Changes)
      Parts.push_back(identify(Failure.Calls, Call) + (Result.What == Returned::Kind::Nothing
                                                           ? " returns"
                                                           : " → " + describeResult(Result)));
    Lines.push_back((Lines.empty() ? "" : "or ") + joined(Parts, " and "));
  }
  return Lines;
}

std::vector<std::string> describeBeyondRepair(const Report &Found, const ViolationTrace &Failure) {
  const bool UsesPinned =
      std::ranges::any_of(describeTrace(Found, Failure).Steps, [](const DescribedStep &Entry) {
        return Entry.Matters && !Entry.Order.empty() && Entry.Step->Order != MemoryOrder::SeqCst &&
               !Entry.Place.Where.File.empty();
      });
  std::vector<std::string> Lines = {
      UsesPinned ? "this happens even with seq_cst for every order that unfence can change; the "
                   "weaker ones in the execution above are pinned or not constant"
                 : "memory orders are not the problem: this happens even if all are seq_cst"};
  if (std::string Cure = Summary(Found, Failure).cure(); !Cure.empty())
    Lines.push_back(std::move(Cure));
  return Lines;
}

} // namespace unfence
