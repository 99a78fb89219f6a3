// Goes back one call and explores four, or if that is too dear, explores three from the moment.
#include "checker/longruns/Windows.h"

#include "checker/longruns/LongCounterexample.h"
#include "checker/longruns/RandomClient.h"

#include <algorithm>
#include <map>

namespace unfence {
namespace {

constexpr unsigned MostCalls = 4, LeastCalls = 3;
/// In executions: for one window of either size, and for all the windows of a campaign.
constexpr uint64_t MostCallsBudget = 50'000, LeastCallsBudget = 200'000, TotalBudget = 2'000'000;

class Window {
public:
  Window(Verifier &Runner, const Assignment &Orders, const RareMoment &Moment)
      : Runner(Runner), Orders(Orders), Moment(Moment), Names(threadNames(Runner.context().Ops)),
        NumThreads(std::min(Moment.NumThreads + MostCalls, MaxLongRunThreads - 1)) {
    // Whichever thread was at the moment may hold the state that makes it rare.
    for (size_t I = Moment.Calls.size(); I-- > 0 && Unnamed.size() < NumThreads;)
      offer(Moment.Calls[I].Thread);
    for (unsigned T = 1; T <= NumThreads; ++T) offer(ThreadId(T));
  }

  /// Returns whether every client of up to so many calls has been explored, or one has failed.
  bool explore(size_t Back, unsigned NumCalls, WindowBudget &Budgets) {
    if (Moment.Calls.size() <= Back + 1) return false;
    const auto End = Moment.Calls.end() - 1 - static_cast<ptrdiff_t>(Back);
    auto Start = std::make_shared<WindowStart>(
        WindowStart{Client(Moment.Calls.begin(), End), NumThreads, {}, Moment.Excused});
    for (auto Call = Moment.Calls.end(); Call != End;)
      Start->NextArguments.push_back((--Call)->Argument);

    Round Tried;
    unsigned &Overruns = NumCalls == MostCalls ? Budgets.OverrunsAtMost : Budgets.OverrunsAtLeast;
    // Most windows of one library are about as dear as each other.
    const uint64_t Budget =
        (NumCalls == MostCalls ? MostCallsBudget : LeastCallsBudget) / (Overruns < 2 ? 1 : 10);
    {
      const SettledRun State(Runner, Start);
      if (!Runner.poll(Result.Explored)) return true;
      if (!State.context()) {
        Result.Skipped = "its state could not be reached one call at a time";
        return false;
      }
      const CheckContext &From = *State.context();
      if (!From.Specification)
        Result.Skipped = "the spec says nothing about calls from such a state";
      for (unsigned Count = 1; Count <= NumCalls && Tried.Outcome == Round::Status::Passed; ++Count)
        exploreClients(From, Count, Budget, Tried);
    }
    Budgets.Spent += Tried.effort();
    Overruns += Tried.Outcome == Round::Status::OverBudget;
    if (Tried.Outcome == Round::Status::OverBudget) return false;
    if (const Counterexample *Failure = Tried.Failure.get();
        Failure && Failure->fault() && Failure->fault()->isAboutSize()) {
      Result.Skipped = Failure->fault()->Message;
      return true;
    }
    if (Tried.Failure && Tried.Failure->refutes(Assignment(Orders.size(), MemoryOrder::SeqCst)) &&
        failsSerially(Start)) {
      Result.Skipped = "a client fails there even one call at a time";
      Result.FailsSerially = Start->Calls;
      Result.FailsSerially.insert(Result.FailsSerially.end(), Latest.begin(), Latest.end());
      Result.NumThreads = NumThreads;
      return true;
    }
    Result.Explored = std::move(Tried);
    return true;
  }

  WindowResult Result;

private:
  void offer(ThreadId T) {
    if (indexOf(T) > Names.size() && std::ranges::count(Unnamed, T) == 0) Unnamed.push_back(T);
  }

  /// Puts the threads of a client on those of the long run. The `Lead`th of its unnamed threads
  /// gets the one that ran last. Empty if it has no such thread.
  [[nodiscard]] Client place(Client Shape, size_t Lead) const {
    std::map<ThreadId, ThreadId> Places;
    std::vector<ThreadId> Free;
    for (const PlannedCall &Call : Shape)
      if (const std::string &Name = Runner.context().Ops[Call.Op].Thread; !Name.empty())
        Places[Call.Thread] = ThreadId(1 + (std::ranges::find(Names, Name) - Names.begin()));
    for (const PlannedCall &Call : Shape)
      if (!Places.contains(Call.Thread) && std::ranges::count(Free, Call.Thread) == 0)
        Free.push_back(Call.Thread);
    if (Lead >= std::max<size_t>(Free.size(), 1) || Free.size() > Unnamed.size()) return {};
    for (size_t I = 0; I < Free.size(); ++I) Places[Free[(Lead + I) % Free.size()]] = Unnamed[I];
    Client Placed;
    for (PlannedCall &Call : Shape) {
      Call.Thread = Places[Call.Thread];
      Placed.insert(std::ranges::upper_bound(Placed, Call.Thread, {}, &PlannedCall::Thread), Call);
    }
    return Placed;
  }

  void exploreClients(const CheckContext &From, unsigned NumCalls, uint64_t Budget, Round &Tried) {
    const Spec &Arguments =
        From.Specification ? *From.Specification : *Runner.context().Specification;
    Runner.forEachShape(NumCalls, [&](const Client &Shape) {
      for (size_t Lead = 0; Lead < (Runner.sharesThreads() ? NumCalls : 1); ++Lead) {
        const Client Placed = place(Shape, Lead);
        if (!Placed.empty() && !Arguments.forEachInstance(Placed, [&](const Client &Calls) {
              Latest = Calls;
              return Runner.exploreClient(From, Orders, Calls, Budget, Tried);
            }))
          return false;
      }
      return true;
    });
  }

  /// Calls `Fails` on the latest client's calls in each order that keeps those of a thread.
  template <typename Fn> bool anyOrder(Fn Fails) const {
    std::vector<ThreadId> Turns;
    for (const PlannedCall &Call : Latest) Turns.push_back(Call.Thread);
    do {
      Client Left = Latest, Ordered;
      for (const ThreadId T : Turns) {
        const auto Call = std::ranges::find(Left, T, &PlannedCall::Thread);
        Ordered.push_back(*Call);
        Left.erase(Call);
      }
      if (Fails(Ordered)) return true;
    } while (std::ranges::next_permutation(Turns).found);
    return false;
  }

  /// Whether the client that failed does so with no preemption, no stale read and every order
  /// seq_cst. On their own threads its calls can race, and on one the whole spec judges them.
  bool failsSerially(const std::shared_ptr<const WindowStart> &Start) {
    const Assignment Strongest(Orders.size(), MemoryOrder::SeqCst);
    if (anyOrder([&](const Client &Calls) {
          LongRun Run(Runner, Strongest, Model::Sc, NumThreads, Moment.Excused);
          runSerially(Run, Start->Calls);
          runSerially(Run, Calls);
          return Run.fault() && Run.fault()->What == Fault::Kind::Violation;
        }))
      return true;
    const SettledRun State(Runner, Start);
    return State.context() && State.context()->Specification && anyOrder([&](Client Calls) {
             for (PlannedCall &Call : Calls) Call.Thread = Latest.front().Thread;
             Round Tried;
             State.context()->Specification->forEachInstance(Calls, [&](const Client &Instance) {
               return Runner.exploreClient(*State.context(), Strongest, Instance, OneThreadBudget,
                                           Tried);
             });
             return Tried.Failure != nullptr;
           });
  }

  static constexpr uint64_t OneThreadBudget = 10'000;

  Verifier &Runner;
  const Assignment &Orders;
  const RareMoment &Moment;
  std::vector<std::string> Names;
  unsigned NumThreads;
  /// The threads that `on_thread` does not name, those that ran last first.
  std::vector<ThreadId> Unnamed;
  Client Latest;
};

} // namespace

SettledRun::SettledRun(Verifier &Runner, const std::shared_ptr<const WindowStart> &Start) {
  // An interleaving is possible under any orders, and these leave no race on the way.
  const Assignment Strongest(Runner.context().Written.size(), MemoryOrder::SeqCst);
  bool IsSerial = false;
  do {
    Run.emplace(Runner, Strongest, Model::Sc, Start->NumThreads, Start->Excused);
    IsSerial = runSerially(*Run, Start->Calls);
  } while (Run->fault() && Run->fault()->What == Fault::Kind::Restart &&
           Run->polled().Outcome == Round::Status::Passed);
  if (Run->isOver() || Run->history().Calls.size() != Start->Calls.size()) return;
  for (unsigned T = 0; T < Run->numThreads(); ++T)
    if (Run->isAlive(ThreadId(T)) && !Run->isIdle(ThreadId(T))) return;

  Runner.code().stepper()->settle();
  Context = Runner.context();
  Context->Window = Start;
  Context->Specification = Runner.context().Specification->after(
      {Run->history().Calls, !IsSerial, Start->NextArguments, Start->Excused});
  if (Context->Specification) Context->Specification->Effort = 0;
}

WindowResult exploreWindow(Verifier &Runner, const Assignment &Orders, const RareMoment &Moment,
                           WindowBudget &Budget) {
  if (Budget.Spent >= TotalBudget) return {{}, "the other windows have used up their budget"};
  Window Search(Runner, Orders, Moment);
  // Where calls return only in pairs, just one of two neighbouring states is at rest.
  for (const auto &[Back, NumCalls] :
       {std::pair(1U, MostCalls), std::pair(0U, LeastCalls), std::pair(1U, LeastCalls)}) {
    const bool WasUnreachable = !std::exchange(Search.Result.Skipped, {}).empty();
    if (Back == 1 && NumCalls == LeastCalls && !WasUnreachable) break;
    if (Search.explore(Back, NumCalls, Budget)) return std::move(Search.Result);
  }
  if (Search.Result.Skipped.empty())
    Search.Result.Skipped = "its clients of three calls have too many executions";
  return std::move(Search.Result);
}

} // namespace unfence
