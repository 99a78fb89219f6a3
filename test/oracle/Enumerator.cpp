// Builds executions in an order that respects program order and reads-from, which RC11 keeps
// acyclic. Every prefix of a consistent execution is consistent, so an inconsistent one is dropped.
#include "test/oracle/Enumerator.h"

#include <algorithm>
#include <utility>

namespace unfence::oracle {
namespace {

class Enumerator {
public:
  Enumerator(const Litmus &P, const Assignment &Orders, Bounds Limit)
      : P(P), Orders(Orders), Limit(Limit), Threads(P.Threads.size()) {}

  std::optional<Behaviour> run() {
    Threads[0].Started = true;
    X.Events.push_back({});
    advance(0);
    visit();
    return GaveUp ? std::nullopt : std::optional(std::move(Found));
  }

private:
  struct Thread {
    bool Started = false;
    int End = None;
    std::vector<Outcome> Past, Visible;
    /// For each outcome, the first event of its statement.
    std::vector<unsigned> FirstEvent;
    Step Next;
    /// The next read takes none of the first so many events, or the initial value, as its source.
    std::optional<unsigned> Declined;
  };

  [[nodiscard]] static bool isRead(Do What) {
    return What == Do::Load || What == Do::Rmw || What == Do::Cas;
  }

  [[nodiscard]] bool canMove(const Thread &T) const {
    if (!T.Started || T.End != None) return false;
    if (T.Next.What != Step::Kind::Statement) return T.Next.What == Step::Kind::Exit;
    const Statement &S = *T.Next.Next;
    if (S.What == Do::Join) return Threads[S.Target].End != None;
    return !T.Declined || std::ranges::any_of(X.ModificationOrder[S.Target],
                                              [&](unsigned Write) { return Write >= *T.Declined; });
  }

  void advance(unsigned Id) {
    Thread &T = Threads[Id];
    T.Next = nextStep(P.Threads[Id], T.Past, Limit.IdleAllowed);
    const bool Blocked = T.Next.What == Step::Kind::Spin || T.Next.What == Step::Kind::Assume;
    // Nothing happens between the joins of copies, so it does not matter which of them has ended.
    const bool Between = T.Next.What == Step::Kind::Statement && T.Next.Next->What == Do::Join &&
                         P.IsCopy[T.Next.Next->Target];
    if (!Blocked && !Between) Found.Reached.emplace(Id, T.Visible);
  }

  void visit() {
    GaveUp |= X.Events.size() + 2 > MaxSize;
    if (GaveUp) return;
    const auto Mover = std::ranges::find_if(Threads, [&](const Thread &T) { return canMove(T); });
    if (Mover == Threads.end()) return finish();
    const unsigned Id = Mover - Threads.begin();
    if (Mover->Next.What == Step::Kind::Exit) {
      Mover->End = X.Events.size();
      X.Events.push_back({.Thread = Id});
      visit();
      X.Events.pop_back();
      Mover->End = None;
      return;
    }
    const Statement &S = *Mover->Next.Next;
    const int Site = S.Site;
    if (isRead(S.What)) return read(Id);
    if (isPlain(S.What)) return plain(Id);
    switch (S.What) {
    case Do::Store:
      for (unsigned At = 0; At <= X.ModificationOrder[S.Target].size(); ++At)
        attempt(Id, {}, {{Node::Kind::Write, Id, S.Target, Mover->Next.Operand, Site}}, At);
      return;
    case Do::Fence:
      return attempt(Id, {}, {{.What = Node::Kind::Fence, .Thread = Id, .Site = Site}});
    case Do::Choose:
      for (const int Pick : {0, 1})
        attempt(Id, {Pick}, {{.What = Node::Kind::Choice, .Thread = Id, .Data = Pick}});
      return;
    case Do::Join:
      return attempt(Id, {}, {{.Thread = Id, .Source = Threads[S.Target].End}});
    case Do::Spawn:
      Threads[S.Target].Started = true;
      advance(S.Target);
      attempt(Id, {},
              {{.Thread = Id}, {.Thread = unsigned(S.Target), .Source = int(X.Events.size())}});
      Threads[S.Target].Started = false;
      return;
    default:
      return attempt(Id, {}, {{.Thread = Id}});
    }
  }

  /// The source is a write that is there already, or one that is yet to come.
  void read(unsigned Id) {
    const Step Now = Threads[Id].Next;
    const Statement &S = *Now.Next;
    const std::optional<unsigned> Declined = Threads[Id].Declined;
    const bool MayFail = S.Weak && std::ranges::count(Threads[Id].Past, true, &Outcome::Spurious) <
                                       Limit.MaxSpurious;
    for (unsigned At = 0; At <= X.ModificationOrder[S.Target].size(); ++At) {
      const int Source = At ? X.ModificationOrder[S.Target][At - 1] : None;
      if (Declined && Source < static_cast<int>(*Declined)) continue;
      const int Old = Source == None ? 0 : X.Events[Source].Data;
      for (const bool Spurious : {false, true}) {
        if (Spurious && !(MayFail && Old == Now.Expected)) continue;
        const Outcome Got{Old, Spurious};
        const std::optional<int> New = storedBy(Now, Got);
        const int Site = S.Site + (S.What == Do::Cas && !New);
        Node Read{Node::Kind::Read, Id, S.Target, Old, Site, Source};
        Read.Spurious = Spurious;
        Node Write{Node::Kind::Write, Id, S.Target, New.value_or(0), Site};
        Write.Update = true;
        // Any other place in modification order breaks coherence or atomicity.
        New ? attempt(Id, Got, {Read, Write}, At) : attempt(Id, Got, {Read});
      }
    }
    Threads[Id].Declined = X.Events.size();
    visit();
    Threads[Id].Declined = Declined;
  }

  /// Unless it races, a plain access happens after each write to its location that is there.
  void plain(unsigned Id) {
    const Step Now = Threads[Id].Next;
    const Statement &S = *Now.Next;
    const std::vector<int> &Writes = X.ModificationOrder[S.Target];
    Node Access{Node::Kind::Write, Id, S.Target, Now.Operand};
    Access.Plain = true;
    if (S.What == Do::PlainRead) {
      Access.What = Node::Kind::Read;
      Access.Source = Writes.empty() ? None : Writes.back();
      Access.Data = Writes.empty() ? 0 : X.Events[Writes.back()].Data;
    }
    const bool WasFreed = Freed;
    Found.UseAfterFree |= Freed && S.Target == HeapLocation;
    Freed |= S.What == Do::Free;
    attempt(Id, {S.What == Do::PlainRead ? Access.Data : 0}, {Access}, Writes.size());
    Freed = WasFreed;
  }

  /// Adds the events of one statement. A write among them goes after `At` others.
  void attempt(unsigned Id, Outcome Got, std::initializer_list<Node> Added, unsigned At = 0) {
    const unsigned First = X.Events.size();
    X.Events.insert(X.Events.end(), Added);
    const Node Last = X.Events.back();
    if (Last.What == Node::Kind::Write) {
      std::vector<int> &Order = X.ModificationOrder[Last.Location];
      Order.insert(Order.begin() + At, X.Events.size() - 1);
    }
    if (isConsistent(Last)) {
      Thread &T = Threads[Id];
      const Step Before = T.Next;
      const std::optional<unsigned> Declined = std::exchange(T.Declined, std::nullopt);
      T.Past.push_back(Got);
      T.FirstEvent.push_back(First);
      if (!Last.Plain) T.Visible.push_back(Got);
      advance(Id);
      visit();
      if (!Last.Plain) T.Visible.pop_back();
      T.FirstEvent.pop_back();
      T.Past.pop_back();
      T.Declined = Declined;
      T.Next = Before;
    }
    if (Last.What == Node::Kind::Write)
      std::erase(X.ModificationOrder[Last.Location], X.Events.size() - 1);
    X.Events.resize(First);
  }

  bool isConsistent(const Node &Added) {
    if (Added.What == Node::Kind::Other) return true;
    GaveUp |= ++NumGraphs > Limit.MaxGraphs;
    const Axioms A(X, Orders);
    if (!A.consistent()) return false;
    Found.Race = Found.Race || (A.Plain && A.hasRace());
    return true;
  }

  void finish() {
    const auto Unfinished = [](const Thread &T) { return T.Started && T.End == None; };
    if (std::ranges::none_of(Threads, Unfinished)) {
      Found.Complete.insert(X.describe(Threads.size()));
      Found.Graphs.push_back(X);
      FinalState Result;
      for (const Thread &T : Threads) Result.push_back(T.Next.State);
      Found.Results.insert(Result);
      return;
    }
    for (const Thread &T : Threads)
      if (Unfinished(T) && (T.Declined || T.Next.What == Step::Kind::Assume)) return;
    Execution Marked = X;
    for (unsigned I = 0; I < X.Events.size(); ++I) {
      const Thread &T = Threads[X.Events[I].Thread];
      Marked.Events[I].Idle = T.Next.What == Step::Kind::Spin &&
                              T.Next.IterationStart < T.FirstEvent.size() &&
                              I >= T.FirstEvent[T.Next.IterationStart];
    }
    if (repeatsForEver(Marked)) Found.Stuck.insert(Marked.describe(Threads.size()));
  }

  /// Memory is fair: a read sees later writes in the end, and no failure is spurious for ever.
  static bool repeatsForEver(const Execution &Marked) {
    return std::ranges::all_of(Marked.Events, [&](const Node &E) {
      if (!E.Idle || E.What != Node::Kind::Read || E.Plain) return true;
      const std::vector<int> &Order = Marked.ModificationOrder[E.Location];
      const auto After = E.Source == None ? Order.begin() : std::ranges::find(Order, E.Source) + 1;
      // An idle iteration of another thread may have held the mutex, but not for ever.
      const bool Current = After == Order.end() || Marked.Events[Order.back()].Data == E.Data;
      return !E.Spurious && Current &&
             std::all_of(After, Order.end(), [&](int Write) { return Marked.Events[Write].Idle; });
    });
  }

  const Litmus &P;
  const Assignment &Orders;
  Bounds Limit;
  std::vector<Thread> Threads;
  Execution X;
  Behaviour Found;
  unsigned NumGraphs = 0;
  bool Freed = false, GaveUp = false;
};

} // namespace

std::optional<Behaviour> enumerate(const Litmus &P, const Assignment &Orders, Bounds Limit) {
  return Enumerator(P, Orders, Limit).run();
}

} // namespace unfence::oracle
