// Builds a graph move by move, checking each against the program and the memory model.
#include "checker/verify/Replay.h"

#include "checker/models/Consistency.h"

#include <algorithm>

namespace unfence {
namespace {

class Replayer {
public:
  Replayer(Harness &Code, const ReplayScript &Saved)
      : G(Saved.Orders, rulesOf(Saved.MemoryModel)), Code(Code), Moves(Saved.Moves),
        OldGlobal(Saved.FirstGlobal),
        NewGlobal(OldGlobal == 0 ? 0 : firstGlobalOf(Code.objects(G))) {
    Renamed[0] = ThreadId(0);
  }

  /// Returns false if the program does something else here.
  bool play(const Move &M) {
    const std::optional<ThreadId> T =
        indexOf(M.Thread) < MaxThreads ? Renamed[indexOf(M.Thread)] : std::nullopt;
    if (!T || G.hasEnded(*T) || G.events(*T).size() >= MaxEventsPerThread) return false;
    const bool InUpdate =
        !Added.empty() && G[Added.back()].Kind != EventKind::Write && G[Added.back()].Exclusive;
    if (InUpdate && (G[Added.back()].Thread != *T || M.Kind != EventKind::Write)) return false;
    const EventId Id = G.events(*T).empty() ? addStart(*T, M) : addEvent(*T, M);
    if (Id != NoEvent) Added.push_back(Id);
    return Id != NoEvent;
  }

  /// Has a waiting thread read the latest write. Returns whether there was one.
  bool finishWait() {
    for (unsigned I = 0; I < G.numThreads(); ++I) {
      const auto T = ThreadId(I);
      if ((G.runningThreads() >> I & 1) == 0 || !reads(G.last(T).Next) || Waited >> I & 1) continue;
      Waited |= 1U << I;
      const Action Next = G.last(T).Next;
      G.declare(Next);
      Added.push_back(G.addRead(T, Next.Location,
                                G.writeAt(Next.Location, G.location(Next.Location).Writes.size()),
                                orderOf(Next, G.latestValue(Next.Location), false), false));
      return true;
    }
    return false;
  }

  /// Runs the thread of the latest event. Returns false if it halts.
  bool resume() {
    if (!G[Added.back()].resumesThread()) return true;
    const Action Next = Code.resume(G, Added.back());
    G[Added.back()].Next = Next;
    return Next.Kind != ActionKind::Halt;
  }

  /// Once all moves are played. Returns false if a guess was wrong.
  bool fulfilGuesses() {
    std::vector<std::pair<EventId, EventId>> Pairs;
    for (size_t I = 0; I < Moves.size(); ++I) {
      const Event &Guess = G[Added[I]];
      if (Guess.Kind != EventKind::Guess) continue;
      const EventId Write = Added[Moves[I].Source.value_or(I)];
      if (G[Write].Kind != EventKind::Write || G[Write].Location != Guess.Location ||
          G[Write].Data != Guess.Data)
        return false;
      Pairs.emplace_back(Added[I], Write);
    }
    G.fulfil(Pairs);
    return true;
  }

  [[nodiscard]] bool isOver() const {
    for (unsigned I = 0; I < G.numThreads(); ++I) {
      if ((G.runningThreads() >> I & 1) == 0) continue;
      const Event &Last = G.last(ThreadId(I));
      const ActionKind Kind = Last.resumesThread() ? Last.Next.Kind : ActionKind::Store;
      if (Kind != ActionKind::Spin && Kind != ActionKind::Assume &&
          (Kind != ActionKind::Join || G.hasEnded(ThreadId(Last.Next.Argument))))
        return false;
    }
    return G.unstartedThreads() == 0 && !Added.empty();
  }

  Graph G;
  /// For each move.
  std::vector<EventId> Added;

private:
  static bool reads(const Action &A) {
    return A.Kind == ActionKind::Load || A.Kind == ActionKind::Rmw || A.Kind == ActionKind::Cas;
  }
  static bool fails(const Action &A, Value Old, bool Spurious) {
    return A.Kind == ActionKind::Cas && (Spurious || Old != A.Expected);
  }
  static OrderRef orderOf(const Action &A, Value Old, bool Spurious) {
    return fails(A, Old, Spurious) ? A.FailureOrder : A.Order;
  }

  EventId addStart(ThreadId T, const Move &M) {
    return M.Kind == EventKind::Start ? G.addStart(T) : NoEvent;
  }

  EventId addEvent(ThreadId T, const Move &M) {
    const Event &Last = G.last(T);
    const Action Next = Last.resumesThread() ? Last.Next : G.actionOf(Last);
    const auto Step = [&](ActionKind Expected, bool Possible = true) {
      return Next.Kind == Expected && Possible ? G.addStep(T, M.Kind, M.Number) : NoEvent;
    };
    switch (M.Kind) {
    case EventKind::Read:
      return reads(Next) ? addRead(T, M, Next) : NoEvent;
    case EventKind::Write:
      return Next.Kind == ActionKind::Store || !Last.resumesThread() ? addWrite(T, M, Next)
                                                                     : NoEvent;
    case EventKind::Spawn:
      if (Next.Kind != ActionKind::Spawn || M.Number >= MaxThreads) return NoEvent;
      Renamed[M.Number] = ThreadId(Next.Argument);
      return Step(ActionKind::Spawn);
    case EventKind::Join:
      return Step(ActionKind::Join,
                  Next.Kind == ActionKind::Join && G.hasEnded(ThreadId(Next.Argument)));
    case EventKind::Choice:
      return Step(ActionKind::Choose, M.Number < Next.Argument);
    case EventKind::Fence:
      return Step(ActionKind::Fence);
    case EventKind::Call:
      return Step(ActionKind::Call);
    case EventKind::Return:
      return Step(ActionKind::Return);
    case EventKind::Observe:
      return Step(ActionKind::Observe);
    case EventKind::End:
      return Step(ActionKind::Exit);
    default:
      return NoEvent;
    }
  }

  EventId addRead(ThreadId T, const Move &M, const Action &Next) {
    G.declare(Next);
    if (M.Source && *M.Source >= Moves.size()) return NoEvent;
    const bool IsGuess = M.Source && *M.Source >= Added.size();
    const EventId Source = M.Source && !IsGuess ? Added[*M.Source] : NoEvent;
    if (Source != NoEvent &&
        (G[Source].Kind != EventKind::Write || G[Source].Location != Next.Location))
      return NoEvent;
    const Value Old = IsGuess ? relocated(M.Guess) : G.valueAt(Next.Location, G.slotOf(Source));
    const bool Updates = Next.Kind != ActionKind::Load && !fails(Next, Old, M.Spurious);
    // An update that changes nothing may come without its write.
    if ((M.Spurious && !Next.Weak) ||
        (M.Exclusive ? !Updates : Updates && updatedValue(Next, Old) != Old))
      return NoEvent;
    GuessedWrite Guess{Old, {}, {}};
    for (const unsigned Last : M.Released) {
      const ThreadId Own = Moves[Last].Thread;
      Guess.Released.set(Renamed[indexOf(Own)].value_or(Own),
                         std::ranges::count(std::span(Moves).first(Last + 1), Own, &Move::Thread));
    }
    const OrderRef Order = orderOf(Next, Old, M.Spurious);
    const EventId Id = IsGuess ? G.addGuess(T, Next.Location, Guess, Order, M.Exclusive)
                               : G.addRead(T, Next.Location, Source, Order, M.Exclusive);
    G[Id].Spurious = M.Spurious;
    return Id;
  }

  /// Moves each half that points into the program, perhaps with a tag, to where that is now.
  [[nodiscard]] Value relocated(Value Recorded) const {
    constexpr uint64_t AddressBits = (uint64_t(1) << 48) - 1, Reach = uint64_t(1) << 30;
    const auto Half = [&](uint64_t Word) {
      const bool IsInside = OldGlobal != 0 && (Word & AddressBits) - OldGlobal + Reach < 2 * Reach;
      return IsInside ? Word - OldGlobal + NewGlobal : Word;
    };
    return Value(Half(Recorded >> 64)) << 64 | Half(static_cast<uint64_t>(Recorded));
  }

  EventId addWrite(ThreadId T, const Move &M, const Action &Next) {
    G.declare(Next);
    const std::vector<EventId> &Writes = G.location(Next.Location).Writes;
    // Nothing is ever taken back, so an event's id is the number of its move.
    const unsigned After = std::ranges::count_if(
        Writes, [&](EventId Other) { return Moves[indexOf(Other)].Number < M.Number; });
    const Event &Last = G.last(T);
    if ((After < Writes.size() && G.followsItsSource(G[Writes[After]])) ||
        (Last.Kind == EventKind::Read && Last.Exclusive && G.slotOf(Last.Source) != After))
      return NoEvent;
    return G.addWrite(T, Next.Location,
                      Last.resumesThread() ? Next.Operand : updatedValue(Next, Last.Data),
                      Next.Order, After);
  }

  Harness &Code;
  const std::vector<Move> &Moves;
  uint64_t OldGlobal, NewGlobal;
  /// Threads are numbered as they first appear, which may have been in another execution.
  std::array<std::optional<ThreadId>, MaxThreads> Renamed;
  uint32_t Waited = 0;
};

/// Whether some event happens after one with a higher id.
bool acquiresEarly(const Graph &G) {
  bool Result = false;
  G.forEachEvent([&](EventId Id, const Event &E) {
    for (unsigned T = 0; T < G.numThreads(); ++T)
      if (const unsigned Count = E.HappensBefore[ThreadId(T)]; Count != 0)
        Result |= G.events(ThreadId(T))[Count - 1] > Id;
  });
  return Result;
}

} // namespace

uint64_t firstGlobalOf(const std::vector<MemoryObject> &Objects) {
  const auto First = std::ranges::find(Objects, MemoryObject::Kind::Global, &MemoryObject::Where);
  return First == Objects.end() ? 0 : First->Address;
}

std::vector<Move> movesOf(const Graph &G) {
  std::vector<unsigned> NumberOf(G.poolSize());
  unsigned NumMoves = 0;
  G.forEachEvent([&](EventId Id, const Event &) { NumberOf[indexOf(Id)] = NumMoves++; });
  // No step can be run after one that is still to be made.
  const bool IsEarly = G.readsAhead() && acquiresEarly(G);
  std::vector<Move> Moves;
  G.forEachEvent([&](EventId Id, const Event &E) {
    Move &M = Moves.emplace_back(Move{E.Thread, E.Kind, {}, 0, E.Exclusive, E.Spurious});
    if (E.Kind == EventKind::Write) M.Number = E.Slot;
    if (E.Kind == EventKind::Choice) M.Number = static_cast<uint32_t>(E.Data);
    if (E.Kind == EventKind::Spawn) M.Number = G.actionOf(E).Argument;
    if (E.Kind != EventKind::Read || E.Source == NoEvent) return;
    M.Source = NumberOf[indexOf(E.Source)];
    if (E.Source < Id) return;
    M.Guess = E.Data;
    for (unsigned T = 0; T < G.numThreads(); ++T) {
      const auto Known = std::span(G.events(ThreadId(T))).first(G[E.Source].Released[ThreadId(T)]);
      const auto End = IsEarly ? std::ranges::lower_bound(Known, Id) : Known.end();
      if (End != Known.begin()) M.Released.push_back(NumberOf[indexOf(End[-1])]);
    }
  });
  return Moves;
}

std::optional<Graph> playMoves(Harness &Code, const ReplayScript &Saved) {
  if (Saved.readsAhead()) return std::nullopt;
  Replayer Player(Code, Saved);
  for (const Move &Next : Saved.Moves)
    if (!Player.play(Next) || !Player.resume()) return std::nullopt;
  return std::move(Player.G);
}

std::variant<GraphCounterexample, std::string> replay(Harness &Code, const CheckContext &Context,
                                                      const ReplayScript &Saved) {
  Replayer Player(Code, Saved);
  Graph &G = Player.G;
  // A fault that follows a guess counts only once the guess has come true.
  std::vector<std::pair<EventId, Fault>> Faults;
  const auto Named = [&](GraphCounterexample Failure) {
    Failure.setObjects(Code.objects(G));
    return Failure;
  };
  for (size_t I = 0; I < Saved.Moves.size() || (Faults.empty() && Player.finishWait()); ++I) {
    if (I < Saved.Moves.size() && !Player.play(Saved.Moves[I]))
      return "the program no longer does what step " + std::to_string(I + 1) + " recorded";
    if (G[Player.Added.back()].isAccess() && !isConsistent(G))
      return "these orders do not allow the execution: it ends at step " + std::to_string(I + 1);
    if (Player.resume()) continue;
    if (!G.hasGuesses() || Code.fault().What == Fault::Kind::Restart)
      return Named({Context, Saved.Calls, G, Player.Added.back(), Code.fault()});
    Faults.emplace_back(Player.Added.back(), Code.fault());
  }
  if (G.hasGuesses()) {
    if (!Player.fulfilGuesses()) return "the program no longer makes a write that a read saw early";
    if (!G.rules().AllowsLoadBuffering || !isConsistent(G))
      return "these orders do not allow the execution: a read sees a write that follows it";
  }
  for (const auto &[Latest, Why] : Faults)
    if (persists(Why, G)) return Named({Context, Saved.Calls, G, Latest, Why});
  if (Player.isOver()) {
    GraphCounterexample Ended(Context, Saved.Calls, G, endingOf(G));
    if (Ended.refutes(Saved.Orders)) return Named(std::move(Ended));
  }
  return "the execution no longer fails";
}

} // namespace unfence
