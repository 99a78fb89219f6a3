// Replays a thread from its start each time that the checker resumes it.
#include "test/oracle/LitmusProgram.h"

#include <stdexcept>

namespace unfence::oracle {
namespace {

ActionKind kindOf(Do What) {
  switch (What) {
  case Do::Load:
    return ActionKind::Load;
  case Do::Store:
    return ActionKind::Store;
  case Do::Rmw:
    return ActionKind::Rmw;
  case Do::Cas:
    return ActionKind::Cas;
  case Do::Fence:
    return ActionKind::Fence;
  case Do::Choose:
    return ActionKind::Choose;
  case Do::Spawn:
    return ActionKind::Spawn;
  case Do::Join:
    return ActionKind::Join;
  case Do::Call:
    return ActionKind::Call;
  case Do::Return:
    return ActionKind::Return;
  default:
    throw std::logic_error("not an action");
  }
}

Node::Kind kindOf(EventKind Kind) {
  switch (Kind) {
  case EventKind::Read:
    return Node::Kind::Read;
  case EventKind::Write:
    return Node::Kind::Write;
  case EventKind::Fence:
    return Node::Kind::Fence;
  case EventKind::Choice:
    return Node::Kind::Choice;

  default:
    return Node::Kind::Other;
  }
}

Action actionOf(const Step &Now) {
  const Statement &S = *Now.Next;
  Action A;
  A.Kind = kindOf(S.What);
  A.Operand = static_cast<unsigned>(Now.Operand);
  A.Argument = S.What == Do::Choose ? 2 : S.Target;
  if (A.Kind > ActionKind::Fence) return A;
  A.Argument = 0;
  A.Order = SiteId(S.Site);
  A.Point = PointId(S.Site + 1);
  if (S.What == Do::Fence) return A;
  A.Location = LocationId(S.Target);
  A.Size = sizeof(int);
  A.Address = A.Size * (S.Target + 1);
  A.Op = S.Op;
  A.Expected = static_cast<unsigned>(Now.Expected);
  A.Weak = S.Weak;
  if (S.What == Do::Cas) A.FailureOrder = SiteId(S.Site + 1);
  return A;
}

/// The index of the first event of the iteration that blocks the thread.
unsigned idleFrom(const Graph &G, ThreadId T) {
  if (const Wait *W = G.currentWait(T); W && W->Blocked == ActionKind::Spin)
    return W->IterationStart;
  const Event &Last = G.last(T);
  if (Symmetry::awaitsSibling(G, Last) && Last.Kind != EventKind::End &&
      Last.Next.Kind != ActionKind::Spin)
    return idleFrom(G, G[Last.Twin].Thread);
  return Last.resumesThread() && Last.Next.Kind == ActionKind::Spin ? Last.Next.Argument : ~0U;
}

} // namespace

LitmusProgram::Replay LitmusProgram::replay(const Graph &G, ThreadId T) const {
  Replay R;
  std::vector<Outcome> Past;
  const std::vector<EventId> &Events = G.events(T);
  for (unsigned Index = 1;;) {
    R.Next = nextStep(P.Threads[indexOf(T)], Past);
    R.EventsBefore.push_back(Index);
    if (R.Next.What != Step::Kind::Statement) return R;
    if (isPlain(R.Next.Next->What)) {
      Past.emplace_back();
      R.Quiet = false;
      continue;
    }
    if (Index == Events.size()) return R;
    const Event &E = G[Events[Index]];
    const bool HasResult =
        E.Kind == EventKind::Read || E.Kind == EventKind::Guess || E.Kind == EventKind::Choice;
    Past.push_back({HasResult ? static_cast<int>(E.Data) : 0, E.Spurious});
    R.Visible.push_back(Past.back());
    R.Quiet = true;
    Index += E.Exclusive ? 2 : 1;
  }
}

bool LitmusProgram::endsAsForbidden(const Graph &G) const {
  if (P.Forbidden.empty()) return false;
  FinalState State;
  for (unsigned T = 0; T < P.Threads.size(); ++T)
    State.push_back(replay(G, ThreadId(T)).Next.State);
  return std::ranges::count(P.Forbidden, State) != 0;
}

Action LitmusProgram::resume(Graph &G, EventId Latest) {
  const ThreadId T = G[Latest].Thread;
  const Replay R = replay(G, T);
  Reached.emplace(indexOf(T), R.Visible);
  if (R.Next.What == Step::Kind::Statement) return actionOf(R.Next);
  Action A;
  if (R.Next.What == Step::Kind::Exit) {
    A.Kind = indexOf(T) == 0 && endsAsForbidden(G) ? ActionKind::Halt : ActionKind::Exit;
    return A;
  }
  A.Kind = R.Next.What == Step::Kind::Spin ? ActionKind::Spin : ActionKind::Assume;
  if (A.Kind == ActionKind::Spin) A.Argument = R.EventsBefore[R.Next.IterationStart];
  A.Quiet = R.Quiet;
  return A;
}

std::optional<ThreadId> LitmusProgram::siblingOf(ThreadId T) const {
  return P.IsCopy[indexOf(T)] ? std::optional(ThreadId(indexOf(T) - 1)) : std::nullopt;
}

Translation translate(const Graph &G) {
  Translation Out;
  std::vector<int> Place(G.poolSize(), None);
  G.forEachEvent([&](EventId Id, const Event &) {
    Place[indexOf(Id)] = Out.Ids.size();
    Out.Ids.push_back(Id);
  });
  G.forEachEvent([&](EventId Id, const Event &E) {
    Node N{.What = kindOf(E.Kind), .Thread = indexOf(E.Thread), .Data = static_cast<int>(E.Data)};
    if (E.isAccess()) N.Location = indexOf(E.Location);
    if (E.Ref.isSite()) N.Site = indexOf(E.Ref.site());
    if (E.Source != NoEvent) N.Source = Place[indexOf(E.Source)];
    N.Update = E.Exclusive && E.Kind == EventKind::Write;
    N.Spurious = E.Spurious;
    N.Idle = E.Index >= idleFrom(G, E.Thread);
    Out.X.Events.push_back(N);
    if (E.Kind != EventKind::Write) return;
    std::vector<int> &Order = Out.X.ModificationOrder[N.Location];
    Order.resize(G.location(E.Location).Writes.size());
    Order[E.Slot - 1] = Place[indexOf(Id)];
  });
  return Out;
}

Explorer::Outcome explore(Program &Code, const Assignment &Orders, unsigned MaxSpurious,
                          bool UseSymmetry, const std::function<void(const Graph &, Ending)> &Visit,
                          Model MemoryModel) {
  struct Forwarder : Observer {
    explicit Forwarder(const std::function<void(const Graph &, Ending)> &Visit) : Visit(Visit) {}
    bool finished(const Graph &G, Ending How) override {
      Visit(G, How);
      return true;
    }
    bool faulted(const Graph &, EventId, const Fault &Why) override {
      throw ProgramFault("fault: " + Why.Message);
    }
    const std::function<void(const Graph &, Ending)> &Visit;
  } Watcher(Visit);
  Limits Limit;
  Limit.MaxSpurious = MaxSpurious;
  Limit.MaxEvents = MaxSize;
  return Explorer(Code, Watcher, Orders, Limit, UseSymmetry, MemoryModel).run();
}

} // namespace unfence::oracle
