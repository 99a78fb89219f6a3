// Picks the executions that end in a failed remove, and has each of them drained.
#include "checker/verify/LostItems.h"

#include "checker/verify/Replay.h"

#include <algorithm>

namespace unfence {

/// In events, for all the executions of one client. Only a library whose removes often fail with
/// nothing in their way comes near it.
constexpr size_t MostEffort = 200'000;

LostItemSearch::LostItemSearch(Harness &Code, unsigned Check, const CheckContext &Context,
                               const Client &Calls, const Assignment &Orders)
    : Code(Code), Check(Check), Context(Context), Calls(Calls), Orders(Orders) {
  if (Context.Specification && Context.Specification->retriesRemoves())
    Context.Specification->Inspect = [this](const Graph &G) { return inspect(G); };
}

LostItemSearch::~LostItemSearch() {
  if (Context.Specification) Context.Specification->Inspect = nullptr;
}

int64_t LostItemSearch::numItemsLeft(const CallEvents &Events) const {
  auto NumItems = static_cast<int64_t>(Context.Specification->numInitialItems());
  forEachCall(Events.Finished, [&](unsigned Call) {
    if (!failed(Events.Results[Call])) NumItems += Context.removes(Calls[Call].Op) ? -1 : 1;
  });
  return NumItems;
}

/// Whether the call comes after every access of the client's other threads, and nothing fails in it
/// spuriously. Whatever state they leave, some execution goes on from it like that.
static bool runsAlone(const Graph &G, const Event &Start, const Event &Return,
                      ThreadId LastThread) {
  const std::vector<EventId> &Own = G.events(Start.Thread);
  for (size_t I = Start.Index; I < Return.Index; ++I) {
    const Event &E = G[Own[I]];
    if (E.Spurious || (E.Kind == EventKind::Choice && E.Data != 0)) return false;
    if (!E.isAccess()) continue;
    const auto IsLater = [&](EventId Other) {
      return G[Other].Thread != E.Thread && G[Other].Thread <= LastThread &&
             G.rankOf(G[Other]) > G.rankOf(E);
    };
    const Location &Accessed = G.location(E.Location);
    if (std::ranges::any_of(Accessed.Writes, IsLater) ||
        std::ranges::any_of(Accessed.Reads, IsLater))
      return false;
  }
  return true;
}

bool LostItemSearch::endsInVain(const Graph &G) const {
  const CallEvents Events(G, Calls);
  if (numItemsLeft(Events) <= 0) return false;
  for (unsigned Call = 0; Call < Calls.size(); ++Call) {
    const bool EndsThread =
        Call + 1 == Calls.size() || Calls[Call + 1].Thread != Calls[Call].Thread;
    if (EndsThread && Events.Results[Call].What == Returned::Kind::Empty &&
        runsAlone(G, G[Events.Start[Call]], G[Events.Return[Call]], Calls.back().Thread))
      return true;
  }
  return false;
}

bool LostItemSearch::inspect(const Graph &G) {
  if ((LeftOut && NumMoves >= MostEffort) || G.runningThreads() != 0 || !endsInVain(G)) return true;
  if (RejectsDoubts) return false;
  // An execution with load buffering has no last step to go on from.
  if (NumMoves >= MostEffort || G.readsAhead()) return LeftOut = true;
  Doubts.push_back({movesOf(G), numItemsLeft(CallEvents(G, Calls))});
  NumMoves += Doubts.back().Moves.size();
  return true;
}

void LostItemSearch::beginExploration() {
  RejectsDoubts = false;
  Doubts.clear();
  NumMoves = 0;
  LeftOut = false;
}

bool LostItemSearch::decide(Round &Result, const std::function<bool()> &Poll) {
  if (Doubts.empty()) return !LeftOut;
  if (!Poll()) return true;
  bool AllDecided = !LeftOut;
  size_t Effort = 0;
  ReplayScript Script{
      Context.Name, Context.MemoryModel, Orders, Calls, {}, {}, nullptr, nullptr, {}};
  for (Doubt &Next : Doubts) {
    if (Effort > 2 * MostEffort) return false;
    Script.Moves = std::move(Next.Moves);
    const Drained End = drain(Code, Check, Context, Script, Next.NumItems, Poll);
    if (!Poll()) break;
    Effort += End.NumEvents;
    AllDecided &= End.Outcome != Drained::Status::Undecided;
    if (End.Outcome != Drained::Status::Lost) continue;
    Result.Failure = lossIn(Script, End);
    if (!Result.Failure) return false;
    Result.Outcome = Round::Status::Refuted;
    return true;
  }
  return AllDecided;
}

/// The removes that follow see the last write to everything, whatever the orders are. So the item
/// is lost under all orders that allow the execution, as a failed assertion would fail.
std::shared_ptr<Counterexample> LostItemSearch::lossIn(const ReplayScript &Script,
                                                       const Drained &End) {
  Code.select(Check, Calls, false);
  std::optional<Graph> G = playMoves(Code, Script);
  if (!G) return nullptr;
  std::vector<MemoryObject> Objects = Code.objects(*G);
  Fault Why;
  Why.Violated = ViolationKind::Refinement;
  Why.Message = lostItemMessage(End.NumFailures);
  // A counterexample keeps what leads to one event, and here all of them do.
  const EventId Last = G->events(ThreadId(0)).back();
  G->forEachEvent([&](EventId, const Event &E) { (*G)[Last].Prefix.join(E.Prefix); });
  auto Loss = std::make_shared<GraphCounterexample>(Context, Calls, *G, Last, Why);
  Loss->setObjects(std::move(Objects));
  return Loss;
}

} // namespace unfence
