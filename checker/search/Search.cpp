// The counterexample-guided loop: propose the cheapest orders, explore at rising bounds, and learn
// from each failure. `check` is the case in which there is only one assignment to propose.
#include "checker/search/Search.h"

#include "checker/longruns/Campaign.h"
#include "checker/longruns/LongReplay.h"
#include "checker/search/OrderSolver.h"
#include "checker/search/Reasons.h"
#include "checker/search/Withholding.h"
#include "checker/verify/Verifier.h"

#include <algorithm>
#include <deque>

namespace unfence {
namespace {

/// Without --bound, deepening aims for the first and must reach the second.
constexpr unsigned DefaultBound = 8, LeastUsefulBound = 4;
/// A long run that fails within so many calls may have a cause that the bound can reach.
constexpr size_t NearBound = 128;
/// What no client of so few calls reaches counts as rare.
constexpr ptrdiff_t OrdinaryRounds = 3;
/// In executions. Long runs go before such a round.
constexpr uint64_t DearRound = 500'000;

bool isAtLeast(const Assignment &A, const Assignment &B) {
  return std::ranges::equal(A, B, [](MemoryOrder X, MemoryOrder Y) { return isAtLeast(X, Y); });
}

/// Each site that is not pinned gets `Free`, if that is set. The others are as written.
Assignment ordersOf(const std::vector<Site> &Sites, std::optional<MemoryOrder> Free) {
  Assignment Orders;
  for (const Site &S : Sites) Orders.push_back(S.Pinned ? S.Written : Free.value_or(S.Written));
  return Orders;
}

/// A closed program is one check.
std::vector<std::string> checkNames(const Harness &Code) {
  const std::vector<std::string> Names = Code.libraryChecks();
  return Names.empty() ? std::vector<std::string>{"main"} : Names;
}

void describeFailure(Counterexample &Failure, const Assignment &Orders, CheckResult &Result) {
  if (const auto &Why = Failure.fault(); Why && Why->What != Fault::Kind::Violation) {
    Result.Outcome =
        Why->What == Fault::Kind::Unsupported ? Verdict::Unsupported : Verdict::Inconclusive;
    Result.Reason = Why->Message;
    Result.ReasonPoint = Why->Point;
    return;
  }
  Result.Outcome = Verdict::Violation;
  Result.Failure = Failure.describe(Orders);
  if (!Result.Spec.empty() && Result.Failure->EarlierCalls.empty())
    Result.Bound = Result.Failure->Calls.size();
}

/// The rounds that one assignment passed, for rising numbers of calls.
struct Proof {
  Assignment Orders;
  std::vector<Round> Rounds;
};

/// The long runs and windows that one assignment passed, and so every stronger one.
struct LongProof {
  Assignment Orders;
  LongRound Passed;
};

struct CheckState {
  Verifier Runner;
  /// The numbers of calls of the first and the last round, and of the last one that must pass.
  unsigned First = 0, Last = 0, Needed = 0;
  /// The longest proof so far, and that of the current candidate.
  Proof Best{};
  std::vector<Round> Current{};
  uint64_t Spent = 0;
  /// The round that was stopped.
  Tally Unfinished{};
  /// Why `Last` was lowered.
  std::string CutShort{};
  /// The round that shows the check to be wrong, or unfinishable, as written.
  std::optional<Round> Fatal{};

  bool NeedsLongRuns = false;
  CampaignMemory Campaigns{};
  std::optional<LongProof> Long{};
  /// Like `Fatal`, from a long run. It is reported unless a higher bound shows a smaller client.
  std::optional<Round> LongFatal{};

  /// Null in the first build.
  const OtherBuild *Build = nullptr;
  /// In another build: where the same check of the first build is, if that has it.
  std::optional<size_t> Original{};
  /// See `OtherBuild::IfHopeless`.
  bool IsDropped = false;

  [[nodiscard]] bool awaitsLongRuns(const Assignment &Candidate) const {
    // They refute a candidate far sooner than the highest bounds do.
    const bool IsDue =
        nextRound() > std::min(Last, LeastUsefulBound) || expectedExecutions() > DearRound;
    return NeedsLongRuns && !LongFatal && IsDue && !(Long && isAtLeast(Candidate, Long->Orders));
  }
  [[nodiscard]] unsigned nextRound() const { return First + Current.size(); }
  /// In the next round, if the factor between rounds grows as it did last time.
  [[nodiscard]] std::optional<uint64_t> expectedExecutions() const {
    if (Current.size() < 3) return std::nullopt;
    const auto Size = [&](size_t Back) {
      const Round &Done = Current[Current.size() - Back];
      return static_cast<double>(Done.Executions + Done.Blocked + 1);
    };
    const double Factor = Size(1) / Size(2);
    return static_cast<uint64_t>(Size(1) * Factor *
                                 std::clamp(Factor * Size(3) / Size(2), 1.0, 2.0));
  }
};

class Searcher {
public:
  Searcher(Goal What, const std::vector<Site> &Sites, const Settings &Options)
      : What(What), Options(Options), Written(ordersOf(Sites, std::nullopt)),
        Solver(Sites, What == Goal::Relax ? ordersOf(Sites, MemoryOrder::Relaxed) : Written,
               What == Goal::Repair || (What == Goal::Relax && Options.Rebalance)
                   ? ordersOf(Sites, MemoryOrder::SeqCst)
                   : Written) {}

  /// Adds the checks of one build. The first build comes first, and has no `Build`.
  std::optional<UsageError> prepare(Harness &Code, const OtherBuild *Build);
  SearchResult run();

private:
  void propose(const Assignment &Orders);
  CheckState *nextCheck();
  void runRound(CheckState &Check);
  void runLongRound(CheckState &Check);
  bool learnFrom(const Round &Failed);
  void handleFailure(CheckState &Check, Round &Failed);
  void giveUp();
  bool holdSpecSites(const Observations &Seen);
  bool holdUnchecked();
  [[nodiscard]] std::vector<UncheckedCode> uncheckedCode() const;
  [[nodiscard]] Assignment answer(const Coverage &Ran) const;
  [[nodiscard]] Coverage provenIn(const OtherBuild *Build) const;
  [[nodiscard]] Coverage proven() const;
  CheckResult resultOf(CheckState &Check);
  std::vector<CheckResult> results();

  Goal What;
  const Settings &Options;
  Assignment Written;
  OrderSolver Solver;
  Assignment Candidate;
  Withholding Withheld;
  /// A spec may refer back to its verifier, so these must not move.
  std::deque<CheckState> Checks;
  std::vector<const OtherBuild *> OtherBuilds;
  Progress Status;
  bool IsLibrary = false;
  bool Deepens = false;
  std::string StopReason;
  /// Those that the solver has learned from.
  std::vector<std::shared_ptr<Counterexample>> Learned;
};

std::optional<UsageError> Searcher::prepare(Harness &Code, const OtherBuild *Build) {
  const std::vector<std::string> Names = checkNames(Code);
  if (Build && IsLibrary == Code.libraryChecks().empty())
    return UsageError{"only one of the builds with and without NDEBUG has an UNFENCE_CHECK"};
  if (Build) OtherBuilds.push_back(Build);
  IsLibrary = !Code.libraryChecks().empty();
  if (!IsLibrary && !Options.Calls.empty())
    return UsageError{"--calls needs an UNFENCE_CHECK, and the input has only a main()"};

  unsigned First = 1;
  uint64_t Last = Options.Bound.value_or(DefaultBound);
  if (!IsLibrary) {
    Last = First;
  } else if (!Options.Calls.empty()) {
    Last = 0;
    for (const auto &Entry : Options.Calls) Last += Entry.second;
    First = Last;
  }
  if (Last < 1 || Last > MaxCalls)
    return UsageError{"a client must have from 1 to " + std::to_string(MaxCalls) + " calls, not " +
                      std::to_string(Last)};
  Deepens = IsLibrary && !Options.Bound && Options.Calls.empty();

  for (unsigned I = 0; I < Names.size(); ++I) {
    if (Names[I].find(Options.Filter) == std::string::npos) continue;
    const std::string Name = Build ? Names[I] + Build->Suffix : Names[I];
    Checks.push_back({Verifier(Code, I, Name, Written, Options, Status), First, unsigned(Last),
                      Deepens ? LeastUsefulBound : unsigned(Last)});
    Checks.back().Build = Build;
    for (size_t Earlier = 0; Build && Earlier < Checks.size(); ++Earlier)
      if (Checks[Earlier].Runner.name() == Names[I]) Checks.back().Original = Earlier;
    if (IsLibrary)
      if (std::optional<UsageError> Problem = Checks.back().Runner.prepareLibrary()) return Problem;
    Checks.back().NeedsLongRuns = Checks.back().Runner.context().Specification && Code.stepper() &&
                                  !Options.BoundedOnly && (What != Goal::Check || Deepens);
  }
  if (Checks.empty()) return UsageError{"no check's name contains '" + Options.Filter + "'"};
  return std::nullopt;
}

void Searcher::propose(const Assignment &Orders) {
  if (Orders == Candidate) return;
  Candidate = Orders;
  for (CheckState &Check : Checks) Check.Current.clear();
}

/// The check that is furthest behind: small bounds refute most candidates, and cheaply.
CheckState *Searcher::nextCheck() {
  CheckState *Next = nullptr;
  for (CheckState &Check : Checks)
    if (!Check.Fatal && !Check.IsDropped && !(Check.Original && Checks[*Check.Original].Fatal) &&
        (Check.nextRound() <= Check.Last || Check.awaitsLongRuns(Candidate)) &&
        (!Next || Check.nextRound() < Next->nextRound()))
      Next = &Check;
  return Next;
}

void Searcher::runRound(CheckState &Check) {
  if (Check.awaitsLongRuns(Candidate)) return runLongRound(Check);
  const unsigned NumCalls = Check.nextRound();
  // A bound that has been reached once is always reached again.
  const bool Budgeted = Deepens && Check.Current.size() >= Check.Best.Rounds.size();
  const uint64_t Budget =
      Budgeted ? Options.Budget - std::min(Options.Budget, Check.Spent) : UINT64_MAX;
  Status.Expected = Check.expectedExecutions();
  if (Status.Expected) *Status.Expected += Status.Executions;
  Round Result = Check.Runner.verify(Candidate, NumCalls, Budget);
  if (Budgeted) Check.Spent += Result.effort();
  if (holdSpecSites(Result.Seen)) return;

  switch (Result.Outcome) {
  case Round::Status::Passed:
    Check.Current.push_back(std::move(Result));
    if (Check.Current.size() >= Check.Best.Rounds.size()) Check.Best = {Candidate, Check.Current};
    break;
  case Round::Status::Refuted:
    handleFailure(Check, Result);
    break;
  case Round::Status::OverBudget:
    Check.Last = NumCalls - 1;
    Check.CutShort = "the budget of " + std::to_string(Options.Budget) + " executions ran out at " +
                     std::to_string(NumCalls) + " calls; raise --budget or give --bound";
    break;
  case Round::Status::Stopped:
    StopReason = Result.Reason;
    Check.Unfinished = Result;
    break;
  case Round::Status::Invalidated:
    Check.Best = {};
    Check.Current.clear();
    break;
  }
}

void Searcher::runLongRound(CheckState &Check) {
  Status.Check = Check.Runner.name();
  Status.Bound.reset();
  Status.Expected.reset();
  Coverage Explored;
  for (const Round &Passed : Check.Current) {
    Explored.add(Passed.Ran);
    if (&Passed - Check.Current.data() < OrdinaryRounds) Check.Campaigns.Ordinary = Explored.Sites;
  }
  LongRound Result = runCampaign(Check.Runner, Candidate, Explored, Check.Campaigns);
  if (Result.Outcome == Round::Status::Passed) {
    Check.Long = {Candidate, std::move(Result)};
  } else if (Result.Outcome == Round::Status::Stopped) {
    StopReason = Result.Reason;
  } else if (Result.Outcome == Round::Status::Invalidated) {
    Check.Best = {};
    Check.Current.clear();
  } else if (!learnFrom(Result)) {
    (Result.Failure->numCalls() <= NearBound ? Check.LongFatal : Check.Fatal) = std::move(Result);
    giveUp();
  }
}

/// Returns false if the failure happens even with the strongest orders.
bool Searcher::learnFrom(const Round &Failed) {
  if (!Solver.learn(Candidate,
                    [&](const Assignment &Orders) { return Failed.Failure->refutes(Orders); }))
    return false;
  Learned.push_back(Failed.Failure);
  propose(Solver.cheapest());
  return true;
}

/// Reaching a limit or an unsupported construct rules a candidate out just as a violation does.
void Searcher::handleFailure(CheckState &Check, Round &Failed) {
  if (Check.Build && !Check.Build->IfHopeless.empty() && Check.Original &&
      Failed.Failure->refutes(Assignment(Written.size(), MemoryOrder::SeqCst))) {
    Checks[*Check.Original].Runner.assume(Check.Build->IfHopeless);
    Check.IsDropped = true;
    return;
  }
  if (learnFrom(Failed)) return;
  const std::optional<Fault> &Why = Failed.Failure->fault();
  if (Deepens && Why && Why->What == Fault::Kind::Limit && Check.nextRound() > Check.Needed) {
    Check.Last = Check.nextRound() - 1;
    Check.Best = {Candidate, Check.Current};
    Check.CutShort = "at " + std::to_string(Check.nextRound()) + " calls, " + Why->Message;
    return;
  }
  Check.Fatal = std::move(Failed);
  giveUp();
}

/// Nothing will be suggested, so the other checks are about the strongest orders too.
void Searcher::giveUp() {
  const Assignment Strongest = Solver.ceiling();
  for (uint32_t I = 0; I < Strongest.size(); ++I) Solver.hold(SiteId(I), Strongest[I]);
  propose(Strongest);
}

Coverage Searcher::provenIn(const OtherBuild *Build) const {
  Coverage Total;
  for (const CheckState &Check : Checks) {
    if (Check.Build != Build) continue;
    for (const Round &Passed : Check.Best.Rounds) Total.add(Passed.Ran);
    if (Check.Long) Total.add(Check.Long->Passed.Ran);
  }
  return Total;
}

/// Each build numbers its edges in its own way, so those are the first build's.
Coverage Searcher::proven() const {
  Coverage Total = provenIn(nullptr);
  for (const OtherBuild *Build : OtherBuilds) {
    const Coverage Ran = provenIn(Build);
    for (const auto Part : {&Coverage::Sites, &Coverage::Orders, &Coverage::SharedSites})
      (Total.*Part).add(Ran.*Part);
  }
  return Total;
}

/// Weakening what the implementation is compared with would move the goal. Returns whether that
/// makes for a new candidate.
bool Searcher::holdSpecSites(const Observations &Seen) {
  if (What != Goal::Relax) return false;
  bool Changed = false;
  for (const SiteId Id : Seen.specSites()) {
    Solver.hold(Id, Written[indexOf(Id)]);
    Changed |= Candidate[indexOf(Id)] != Written[indexOf(Id)];
  }
  if (Changed) propose(Solver.cheapest());
  return Changed;
}

std::vector<UncheckedCode> Searcher::uncheckedCode() const {
  std::vector<UncheckedCode> All;
  if (Options.FindUnchecked) All = Options.FindUnchecked(provenIn(nullptr));
  for (const OtherBuild *Build : OtherBuilds)
    if (Build->FindUnchecked)
      std::ranges::move(Build->FindUnchecked(provenIn(Build)), std::back_inserter(All));
  for (const CheckState &Check : Checks)
    if (Check.Long) std::ranges::copy(Check.Long->Passed.Unreached, std::back_inserter(All));
  return All;
}

/// Puts back the orders that nothing exercised, and those that unchecked code could rely on.
/// Returns whether there is a new candidate to verify.
bool Searcher::holdUnchecked() {
  if (What != Goal::Relax) return false;
  const Coverage Ran = proven();
  bool Changed = !Options.BoundedOnly && Withheld.apply(uncheckedCode(), Candidate, Solver);
  if (!StopReason.empty()) return false;
  for (uint32_t I = 0; I < Written.size(); ++I)
    if (!Ran.Sites[I]) Changed |= Solver.hold(SiteId(I), Written[I]);
  if (!Changed) return false;
  const Assignment Cheapest = Solver.cheapest();
  if (!isAtLeast(Cheapest, Candidate)) {
    propose(Cheapest);
    return true;
  }
  Candidate = Cheapest;
  return false;
}

CheckResult Searcher::resultOf(CheckState &Check) {
  CheckResult Result;
  Result.Name = Check.Runner.name();
  Result.Spec = Check.Runner.spec();
  Result.Assumptions = Check.Runner.assumptions();
  Tally Total;
  for (const Round &Passed : Check.Best.Rounds) Total.add(Passed);
  if (!Check.Fatal) Check.Fatal = Check.LongFatal;
  if (Check.Fatal) Total.add(*Check.Fatal);
  if (Check.Long) Total.add(Check.Long->Passed);
  if (Check.Best.Rounds.empty()) Total.add(Check.Unfinished);
  Result.Executions = Total.Executions;
  Result.Blocked = Total.Blocked;
  Result.Hazards = Total.Hazards;
  const unsigned Reached = Check.First + Check.Best.Rounds.size() - 1;
  if (IsLibrary && !Check.Best.Rounds.empty()) Result.Bound = Reached;

  if (Check.Fatal && Check.Fatal->Failure) {
    describeFailure(*Check.Fatal->Failure, Solver.ceiling(), Result);
    return Result;
  }

  Result.Reason = Reached < Check.Last ? StopReason : Check.CutShort;
  if (Check.Best.Rounds.empty() || Reached < Check.Needed) return Result;
  if (Check.NeedsLongRuns && !Check.Long) {
    Result.Reason = StopReason + " before the long runs had passed";
    return Result;
  }
  if (Check.Long) {
    Result.LongRuns = Check.Long->Passed.Evidence;
    std::ranges::move(Check.Campaigns.Limit.assumptions(), std::back_inserter(Result.Assumptions));
  }
  if (const auto Count = std::ranges::count_if(
          Total.Hazards, [](const Hazard &Race) { return Race.What != Hazard::Kind::Harmless; }))
    Result.Assumptions.push_back("load buffering does no harm at the " +
                                 (Count == 1 ? "read" : std::to_string(Count) + " reads") +
                                 " noted for it");
  if (Result.Executions == 0) {
    Result.Reason = "no execution ever completes";
    return Result;
  }
  const Observations &Seen = Check.Best.Rounds.back().Seen;
  Result.Outcomes = Seen.outcomes();
  Result.Failure = Seen.impossible();
  Result.Outcome = Result.Failure ? Verdict::Violation : Verdict::Verified;
  return Result;
}

/// Where a check does not pass in the first build, another build could only repeat that.
std::vector<CheckResult> Searcher::results() {
  std::vector<CheckResult> All;
  for (CheckState &Check : Checks) {
    if (Check.IsDropped) continue;
    const Verdict Original = Check.Original ? All[*Check.Original].Outcome : Verdict::Verified;
    if (Original == Verdict::Verified || (Original == Verdict::Inconclusive && Check.Fatal))
      All.push_back(resultOf(Check));
  }
  return All;
}

/// After a stop, the candidate may not have passed every round, and the orders that did pass may
/// since have been refuted at a higher bound. The stronger of the two at each site has passed the
/// lower bound and is not refuted at the higher.
Assignment Searcher::answer(const Coverage &Ran) const {
  Assignment Answer = Candidate;
  for (size_t I = 0; I < Written.size(); ++I) {
    for (const CheckState &Check : Checks) {
      if (Check.IsDropped) continue;
      Answer[I] = strongerOf(Answer[I], Check.Best.Orders[I]);
      if (Check.Long) Answer[I] = strongerOf(Answer[I], Check.Long->Orders[I]);
    }
    if (!Ran.Sites[I] && What == Goal::Relax) Answer[I] = Written[I];
  }
  Withheld.cover(Answer);
  Solver.coverFailureOrders(Answer);
  return Answer;
}

SearchResult Searcher::run() {
  Candidate = Solver.cheapest();
  do {
    while (CheckState *Check = StopReason.empty() ? nextCheck() : nullptr) runRound(*Check);
  } while (holdUnchecked());

  SearchResult Result;
  Result.Ran = proven();
  Result.Counterexamples = Learned.size();
  Result.Checks = results();
  Result.Outcome = Verdict::Verified;
  for (const Verdict Worse : {Verdict::Inconclusive, Verdict::Unsupported, Verdict::Violation})
    if (std::ranges::count(Result.Checks, Worse, &CheckResult::Outcome) != 0)
      Result.Outcome = Worse;

  const bool Verified = Result.Outcome == Verdict::Verified;
  const Assignment Suggested = Verified ? answer(Result.Ran) : Written;
  for (size_t I = 0; I < Written.size(); ++I)
    Result.Sites.push_back({Suggested[I], Result.Ran.Sites[I], {}});
  if (Verified) findReasons(Solver, Learned, Suggested, Result.Sites);
  if (Verified && What == Goal::Relax && !Options.BoundedOnly)
    Withheld.explain(Result);
  else if (Verified)
    Result.Unchecked = uncheckedCode();
  Result.BeyondRepair = What == Goal::Repair && Result.Outcome == Verdict::Violation;
  return Result;
}

} // namespace

std::variant<SearchResult, UsageError> search(Harness &Code, Goal What,
                                              const std::vector<Site> &Sites,
                                              const Settings &Options,
                                              std::span<const OtherBuild> Others) {
  if (What != Goal::Check && !rulesOf(Options.MemoryModel).CoversCompilers)
    return UsageError{"orders can be chosen only under --model=c++ or rc11, because the compiler "
                      "reorders on every target"};
  if (What == Goal::Relax && !Options.TrustsDependencies) {
    Settings Trusting = Options;
    Trusting.TrustsDependencies = true;
    return search(Code, What, Sites, Trusting, Others);
  }
  Searcher Run(What, Sites, Options);
  if (std::optional<UsageError> Problem = Run.prepare(Code, nullptr)) return *Problem;
  for (const OtherBuild &Build : Others)
    if (std::optional<UsageError> Problem = Run.prepare(*Build.Code, &Build)) return *Problem;
  SearchResult Result = Run.run();
  // An answer shows that the code as written is right too, unless it has stronger orders, or the
  // program wants something to be possible.
  if (What == Goal::Relax && (Options.Rebalance || !Code.labels().empty())) {
    auto AsWritten = search(Code, Goal::Check, Sites, Options, Others);
    if (const auto *Own = std::get_if<SearchResult>(&AsWritten);
        !Own || Own->Outcome != Verdict::Verified)
      return AsWritten;
  }
  return Result;
}

std::variant<SearchResult, UsageError> repeat(Harness &Code, const ReplayScript &Saved,
                                              const std::vector<Site> &Sites, Settings Options) {
  const std::vector<std::string> Names = checkNames(Code);
  const auto Name = std::ranges::find(Names, Saved.Check);
  if (Name == Names.end()) return UsageError{"the input has no check '" + Saved.Check + "'"};
  if (Saved.Orders.size() != Sites.size())
    return UsageError{"the input does not have the atomic operations that were recorded"};

  SearchResult Result;
  const Assignment Written = ordersOf(Sites, std::nullopt);
  for (const MemoryOrder Order : Written) Result.Sites.push_back({Order, false, {}});
  Options.MemoryModel = Saved.MemoryModel;
  Progress Status;
  Verifier Runner(Code, Name - Names.begin(), *Name, Written, Options, Status);
  if (!Code.libraryChecks().empty())
    if (std::optional<UsageError> Problem = Runner.prepareLibrary()) return *Problem;
  const bool IsLong = Saved.LongRun || Saved.Window;
  if (IsLong ? !canRepeatLong(Runner, Saved) : !Runner.canRun(Saved.Calls))
    return UsageError{"the recorded client does not fit check '" + Saved.Check + "'"};

  Round Replayed = IsLong ? repeatLong(Runner, Saved) : Runner.repeat(Saved);
  CheckResult &Check = Result.Checks.emplace_back();
  Check.Name = *Name;
  Check.Spec = Runner.spec();
  Check.Reason = Replayed.Reason;
  if (Replayed.Failure) describeFailure(*Replayed.Failure, Saved.Orders, Check);
  Result.Outcome = Check.Outcome;
  return Result;
}

} // namespace unfence
