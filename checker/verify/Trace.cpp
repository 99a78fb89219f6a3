// Lists a graph's events in order, with the accesses at fault among them.
#include "checker/verify/Trace.h"

#include "checker/refinement/Refinement.h"

#include <algorithm>
#include <map>
#include <set>

namespace unfence {
namespace {

using StepKind = TraceStep::Kind;

class TraceBuilder {
public:
  TraceBuilder(const Graph &G, const Client &Calls) : G(G), Calls(Calls), Events(G, Calls) {}

  void addEvent(EventId Id, const Event &E) {
    if (E.Previous == NoEvent) return;
    const Action &Done = G.actionOf(E);
    if (E.Kind == EventKind::Write && E.Exclusive) {
      StepOf[Id] = StepOf.at(E.Previous);
      Steps[StepOf[Id]].Written = E.Data;
      return;
    }
    const std::optional<StepKind> What = kindOf(E, Done);
    if (!What) return;
    StepOf[Id] = Steps.size();
    TraceStep &Step = add(*What, E.Thread, E.Index, Done);
    Step.Order = E.Order;
    if (E.Ref.isSite()) Step.Site = E.Ref.site();
    if (E.Kind == EventKind::Write) Step.Written = E.Data;
  }

  void addAccess(const PlainAccess &Access) {
    Action Done;
    Done.Point = Access.Point;
    Done.Address = Access.Address;
    TraceStep &Step = add(Access.What, Access.Thread, Access.Epoch, Done);
    Step.Size = Access.Size;
    Step.Culprit = true;
  }

  void blame(EventId Access) { Steps[StepOf.at(Access)].Culprit = true; }

  /// Marks what an unfinished thread waits for.
  void addWait(ThreadId T) {
    const std::vector<EventId> &Own = G.events(T);
    const Action &Next = G.last(T).Next;
    const Wait *Waiting = G.currentWait(T);
    if (Next.Kind == ActionKind::Spin) {
      for (size_t I = Own.size(); I-- > Next.Argument;) {
        if (G[Own[I]].Kind != EventKind::Read) continue;
        TraceStep &Step = Steps[StepOf.at(Own[I])];
        Step.Culprit = true;
        if (I + 1 == Own.size()) Step.What = StepKind::Wait;
        return;
      }
    }
    if (Next.Kind == ActionKind::Join) {
      add(StepKind::Join, T, Own.size(), Next).Culprit = true;
      return;
    }
    TraceStep &Step = add(StepKind::Wait, T, Own.size(), Next);
    Step.Culprit = true;
    if (!Waiting) return;
    Step.Order = Next.Order.under(G.orders());
    setSource(Step, G.latestValue(Next.Location),
              G.writeAt(Next.Location, G.location(Next.Location).Writes.size()));
  }

  ViolationTrace finish(const std::vector<OpInfo> &Ops) {
    for (const auto &[Id, Step] : StepOf) {
      const Event &E = G[Id];
      if (E.Kind == EventKind::Read) setSource(Steps[Step], E.Data, E.Source);
      if (E.Kind != EventKind::Write && acquires(E.Order))
        Steps[Step].Acquired = releasesAcquiredBy(E);
      if (E.Kind == EventKind::Write && E.Slot > 1)
        Steps[Step].Overwrites = StepOf.at(G.writeAt(E.Location, E.Slot - 1));
    }
    ViolationTrace Result;
    Result.Trace = std::move(Steps);
    for (unsigned I = 0; I < Calls.size(); ++I) {
      const OpInfo &Op = Ops[Calls[I].Op];
      Result.Calls.push_back({Op.Name, Calls[I].Thread,
                              Op.TakesValue ? std::optional(Calls[I].Argument) : std::nullopt,
                              Op.shown(Events.Results[I])});
    }
    return Result;
  }

private:
  /// Walks back along the release sequences that the event reads, or for a fence the reads before
  /// it, and leaves out each release that is already known or that another one implies.
  [[nodiscard]] std::vector<unsigned> releasesAcquiredBy(const Event &E) const {
    std::set<EventId> Heads;
    const auto AddHeads = [&](const Event &Read) {
      for (EventId Id = Read.Kind == EventKind::Read ? Read.Source : NoEvent; Id != NoEvent;) {
        const Event &Write = G[Id];
        const EventId Head = releases(Write.Order) ? Id : Write.LastReleaseFence;
        // An inert access pairs with no fence.
        if (Head != NoEvent && G[Head].isIn(E.HappensBefore) &&
            !G[Head].isIn(G[E.Previous].HappensBefore))
          Heads.insert(Head);
        Id = Write.Exclusive ? G[Write.Previous].Source : NoEvent;
      }
    };
    AddHeads(E);
    for (EventId Id = E.Previous; E.Kind == EventKind::Fence && Id != NoEvent; Id = G[Id].Previous)
      AddHeads(G[Id]);
    std::vector<unsigned> Result;
    for (const EventId Head : Heads)
      if (std::ranges::none_of(Heads, [&](EventId Other) {
            return Other != Head && G[Head].isIn(G[Other].HappensBefore);
          }))
        Result.push_back(StepOf.at(Head));
    return Result;
  }

  [[nodiscard]] std::optional<StepKind> kindOf(const Event &E, const Action &Done) const {
    switch (E.Kind) {
    case EventKind::Read:
      if (E.Exclusive) return Done.IsLock ? StepKind::Lock : StepKind::Rmw;
      if (Done.Kind != ActionKind::Cas) return StepKind::Load;
      return E.Spurious ? StepKind::SpuriousCas : StepKind::FailedCas;
    case EventKind::Write:
      return Done.IsLock ? StepKind::Unlock : StepKind::Store;
    case EventKind::Fence:
      return E.Order == MemoryOrder::Relaxed ? std::nullopt : std::optional(StepKind::Fence);
    case EventKind::Spawn:
      if (!Calls.empty() && Done.Argument <= indexOf(Calls.back().Thread)) return std::nullopt;
      return StepKind::Spawn;
    case EventKind::Join:
      return StepKind::Join;
    default:
      return std::nullopt;
    }
  }

  /// For something that the thread does after its first `Index` events.
  TraceStep &add(StepKind What, ThreadId T, size_t Index, const Action &Done) {
    TraceStep &Step = Steps.emplace_back();
    Step.What = What;
    Step.Thread = T;
    Step.Point = Done.Point;
    Step.Address = Done.Address;
    Step.Size = Done.Size;
    if (What == StepKind::Spawn || What == StepKind::Join) Step.Other = ThreadId(Done.Argument);
    forEachCall(Events.Finished | Events.Pending, [&](unsigned Call) {
      if (Calls[Call].Thread == T && G[Events.Start[Call]].Index < Index &&
          (has(Events.Pending, Call) || Index <= G[Events.Return[Call]].Index))
        Step.Call = Call;
    });
    return Step;
  }

  void setSource(TraceStep &Step, Value Read, EventId Source) const {
    Step.Read = Read;
    if (Source != NoEvent) Step.Source = StepOf.at(Source);
  }

  const Graph &G;
  const Client &Calls;
  CallEvents Events;
  std::vector<TraceStep> Steps;
  std::map<EventId, unsigned> StepOf;
};

} // namespace

ViolationTrace traceOf(const Graph &G, const Client &Calls, const std::vector<OpInfo> &Ops,
                       const std::optional<Fault> &Why,
                       const std::optional<LoadBufferingRace> &Race) {
  TraceBuilder Builder(G, Calls);
  const PlainAccess *Earlier = Why && Why->Earlier ? &*Why->Earlier : nullptr;
  G.forEachEvent([&](EventId Id, const Event &E) {
    Builder.addEvent(Id, E);
    if (Earlier && Earlier->Thread == E.Thread && Earlier->Epoch == E.Index + 1U)
      Builder.addAccess(*Earlier);
  });
  if (Why && Why->Access) Builder.addAccess(*Why->Access);
  if (Race) {
    Builder.blame(Race->Read);
    Builder.blame(Race->Write);
  }
  for (unsigned T = 0; T < G.numThreads() && !Why && !Race; ++T)
    if (!G.events(ThreadId(T)).empty() && !G.hasEnded(ThreadId(T))) Builder.addWait(ThreadId(T));
  return Builder.finish(Ops);
}

void keepMentioned(const std::vector<MemoryObject> &Objects, ViolationTrace &Result) {
  const auto IsMentioned = [&](const MemoryObject &Object) {
    const auto Inside = [&](Value Address) {
      return Address >= Object.Address && Address <= Object.Address + Object.Size;
    };
    return std::ranges::any_of(Result.Trace, [&](const TraceStep &Step) {
      return Inside(Step.Address) || Inside(Step.Read) || Inside(Step.Written);
    });
  };
  std::ranges::copy_if(Objects, std::back_inserter(Result.Objects), IsMentioned);
}

} // namespace unfence
