// Gives the client more calls, plays the old moves, and extends the graph one event at a time.
#include "checker/verify/Drain.h"

#include "checker/verify/Replay.h"

#include <algorithm>
#include <map>
#include <random>

namespace unfence {
namespace {

/// In calls of each thread. The first is nearly always enough, and cheap to plan.
constexpr unsigned FewCalls = 32, ManyCalls = MaxEventsPerThread / 2;
/// If the graph gets so large before `RemoveRetries` removes have failed, fewer will do.
constexpr size_t MostEvents = 100'000;
constexpr unsigned LeastRetries = 256;

/// The threads that will remove items, with the ops that each may call.
using Removers = std::map<ThreadId, std::vector<unsigned>>;

/// The name that `on_thread` gives each thread, from 1. Those that made no call are included: all
/// of a window's, or else one for each name and one without.
std::vector<std::string> namesOfThreads(const CheckContext &Context, const Client &Calls) {
  std::vector<std::string> Names = threadNames(Context.Ops);
  if (Context.Window) {
    Names.resize(Context.Window->NumThreads);
    return Names;
  }
  std::vector<std::string> Own(indexOf(Calls.back().Thread));
  for (const PlannedCall &Call : Calls)
    if (const std::string &Name = Context.Ops[Call.Op].Thread; !Name.empty()) {
      Own[indexOf(Call.Thread) - 1] = Name;
      std::erase(Names, Name);
    }
  Own.insert(Own.end(), Names.begin(), Names.end());
  Own.emplace_back();
  return Own;
}

/// Whether the thread's exit has steps of its own, which the execution may depend on.
bool exitsWithSteps(const std::vector<Move> &Moves, ThreadId T) {
  EventKind Last = EventKind::Return;
  for (const Move &M : Moves)
    if (M.Thread == T && M.Kind != EventKind::End) Last = M.Kind;
  return Last != EventKind::Return;
}

/// With `LetsExit`, only the threads without a call so far, and those with an op of their own.
/// Empty if some op that removes is left without a thread.
Removers chooseRemovers(const CheckContext &Context, const ReplayScript &Script, bool LetsExit) {
  const std::vector<std::string> Names = namesOfThreads(Context, Script.Calls);
  Removers Chosen;
  for (unsigned Op = 0; Op < Context.Ops.size(); ++Op) {
    if (!Context.removes(Op)) continue;
    const std::string &Name = Context.Ops[Op].Thread;
    bool HasThread = false;
    for (unsigned I = 0; I < Names.size(); ++I) {
      const auto T = ThreadId(I + 1);
      const bool Exits = LetsExit && std::ranges::count(Script.Calls, T, &PlannedCall::Thread) != 0;
      if ((Name.empty() ? Exits : Name != Names[I]) || exitsWithSteps(Script.Moves, T)) continue;
      Chosen[T].push_back(Op);
      HasThread = true;
    }
    if (!HasThread) return {};
  }
  return Chosen;
}

/// The same execution as the start of one in which each of the threads makes so many more calls.
ReplayScript lengthen(const ReplayScript &Script, const Removers &Threads, unsigned NumCalls) {
  ReplayScript Longer = Script;
  for (const auto &[T, Ops] : Threads) {
    Client Own;
    Own.reserve(NumCalls);
    for (unsigned I = 0; I < NumCalls; ++I) Own.push_back({Ops[I % Ops.size()], 0, T});
    Longer.Calls.insert(std::ranges::upper_bound(Longer.Calls, T, {}, &PlannedCall::Thread),
                        Own.begin(), Own.end());
  }

  Longer.Moves.clear();
  std::vector<unsigned> NewPlaces;
  auto Unspawned = Threads.begin();
  for (Move M : Script.Moves) {
    const bool IsMain = M.Thread == ThreadId(0);
    // The main thread starts the client's threads in order, and in a window those have gaps.
    if (IsMain && M.Kind == EventKind::Spawn && M.Number <= indexOf(Script.Calls.back().Thread))
      for (; Unspawned != Threads.end() && indexOf(Unspawned->first) <= M.Number; ++Unspawned)
        if (indexOf(Unspawned->first) < M.Number)
          Longer.Moves.push_back({M.Thread, M.Kind, {}, indexOf(Unspawned->first)});
    NewPlaces.push_back(Longer.Moves.size());
    if (M.Source) M.Source = NewPlaces[*M.Source];
    if (M.Kind != EventKind::End || !(IsMain || Threads.contains(M.Thread)))
      Longer.Moves.push_back(M);
  }
  return Longer;
}

/// Extends a graph as sequential consistency would.
class Continuation {
public:
  Continuation(Harness &Code, Graph &G, const Removers &Threads)
      : Code(Code), G(G), Threads(Threads) {}

  /// Runs the thread's next call, after all that has happened. `Pending` if it does not return.
  Returned call(ThreadId T) {
    while (stepOthers()) continue;
    if (G.events(T).empty() ? (G.unstartedThreads() >> indexOf(T) & 1) == 0
                            : G.last(T).Next.Kind != ActionKind::Call)
      return {};
    if (!hasRoom(T)) return {};
    const EventId Start = G.events(T).empty() ? G.addStart(T) : G.addStep(T, EventKind::Call);
    for (unsigned U = 0; U < G.numThreads(); ++U)
      if (ThreadId(U) != T && !G.events(ThreadId(U)).empty())
        G[Start].HappensBefore.join(G.last(ThreadId(U)).HappensBefore);
    resume(Start);
    while (G.last(T).Kind != EventKind::Return)
      if (!step(T) && !stepOthers()) return {};
    return resultOf(G, G.last(T));
  }

  bool IsFull = false, HasHalted = false;

private:
  bool hasRoom(ThreadId T) {
    IsFull |= G.poolSize() >= MostEvents || G.events(T).size() + 2 > MaxEventsPerThread;
    return !IsFull && !HasHalted;
  }

  /// The main thread, and those that the library has started.
  bool stepOthers() {
    for (unsigned T = 0; T < G.numThreads(); ++T)
      if (!Threads.contains(ThreadId(T)) && step(ThreadId(T))) return true;
    return false;
  }

  bool step(ThreadId T) {
    if (((G.runningThreads() | G.unstartedThreads()) >> indexOf(T) & 1) == 0 || !hasRoom(T))
      return false;
    const EventId Added = G.events(T).empty() ? G.addStart(T) : add(T, Action(G.last(T).Next));
    if (Added != NoEvent) resume(Added);
    return Added != NoEvent;
  }

  void resume(EventId Id) {
    if (!G[Id].resumesThread()) return;
    const Action Next = Code.resume(G, Id);
    G[Id].Next = Next;
    HasHalted = Next.Kind == ActionKind::Halt;
  }

  EventId add(ThreadId T, const Action &Next) {
    switch (Next.Kind) {
    case ActionKind::Load:
    case ActionKind::Store:
    case ActionKind::Rmw:
    case ActionKind::Cas:
      return addAccess(T, Next);
    case ActionKind::Fence:
      return G.addStep(T, EventKind::Fence);
    case ActionKind::Spawn:
      return G.addStep(T, EventKind::Spawn);
    case ActionKind::Join:
      return G.hasEnded(ThreadId(Next.Argument)) ? G.addStep(T, EventKind::Join) : NoEvent;
    case ActionKind::Choose:
      return G.addStep(T, EventKind::Choice, Choices() % Next.Argument);
    case ActionKind::Return:
      return G.addStep(T, EventKind::Return);
    case ActionKind::Observe:
      return G.addStep(T, EventKind::Observe);
    case ActionKind::Exit:
      return G.addStep(T, EventKind::End);
    default:
      return NoEvent;
    }
  }

  EventId addAccess(ThreadId T, const Action &Access) {
    G.declare(Access);
    const LocationId L = Access.Location;
    const unsigned Last = G.location(L).Writes.size();
    if (Access.Kind == ActionKind::Store)
      return G.addWrite(T, L, Access.Operand, Access.Order, Last);
    const Value Old = G.latestValue(L);
    const bool Fails = Access.Kind == ActionKind::Cas && Old != Access.Expected;
    const bool Updates = Access.Kind != ActionKind::Load && !Fails;
    const EventId Read =
        G.addRead(T, L, G.writeAt(L, Last), Fails ? Access.FailureOrder : Access.Order, Updates);
    return Updates ? G.addWrite(T, L, updatedValue(Access, Old), Access.Order, Last) : Read;
  }

  Harness &Code;
  Graph &G;
  const Removers &Threads;
  std::minstd_rand Choices{static_cast<unsigned>(G.poolSize())};
};

class Drainer {
public:
  Drainer(Harness &Code, unsigned Check, const ReplayScript &Script, int64_t NumItems,
          const std::function<bool()> &Poll)
      : Code(Code), Check(Check), Script(Script), NumItems(NumItems), Poll(Poll) {}

  void tryWith(const Removers &Threads) {
    Result.Outcome = Drained::Status::Undecided;
    for (const unsigned NumCalls : {FewCalls, ManyCalls}) {
      if (Threads.empty() || Result.Outcome != Drained::Status::Undecided) return;
      const ReplayScript Longer = lengthen(Script, Threads, NumCalls);
      // Each restart gives up a short cut for good.
      while (Poll() && !attempt(Longer, Threads, NumCalls)) continue;
    }
  }

  Drained Result;

private:
  /// Returns false if the program has to be restarted.
  bool attempt(const ReplayScript &Longer, const Removers &Threads, unsigned NumCalls) {
    Code.select(Check, Longer.Calls, false);
    std::optional<Graph> G = playMoves(Code, Longer);
    if (!G) return true;
    Continuation Run(Code, *G, Threads);
    int64_t Left = NumItems;
    unsigned NumFailures = 0;
    auto Turn = Threads.begin();
    // No thread gets to its last call, after which it would exit.
    for (size_t I = 0;
         I < (NumCalls - 1) * Threads.size() && Left > 0 && NumFailures < RemoveRetries; ++I) {
      const Returned Got = Run.call(Turn->first);
      if (Got.What == Returned::Kind::Pending) break;
      Left -= !failed(Got);
      NumFailures = failed(Got) ? NumFailures + 1 : 0;
      if (++Turn == Threads.end()) Turn = Threads.begin();
    }
    Result.NumEvents += G->poolSize();
    Result.NumFailures = NumFailures;
    if (Left == 0)
      Result.Outcome = Drained::Status::Emptied;
    else if (NumFailures >= (Run.IsFull ? LeastRetries : RemoveRetries))
      Result.Outcome = Drained::Status::Lost;
    return !Run.HasHalted || Code.fault().What != Fault::Kind::Restart;
  }

  Harness &Code;
  unsigned Check;
  const ReplayScript &Script;
  int64_t NumItems;
  const std::function<bool()> &Poll;
};

} // namespace

Drained drain(Harness &Code, unsigned Check, const CheckContext &Context,
              const ReplayScript &Script, int64_t NumItems, const std::function<bool()> &Poll) {
  Drainer Attempts(Code, Check, Script, NumItems, Poll);
  Attempts.tryWith(chooseRemovers(Context, Script, /*LetsExit=*/false));
  // A thread may give up its items only when it exits.
  if (Attempts.Result.Outcome == Drained::Status::Lost && Code.traits().ThreadsHaveIdentity)
    Attempts.tryWith(chooseRemovers(Context, Script, /*LetsExit=*/true));
  return Attempts.Result;
}

} // namespace unfence
