// Reads a finished run's steps for what is new in it.
#include "checker/longruns/Novelty.h"

#include "checker/longruns/LongCounterexample.h"

#include <algorithm>
#include <map>

namespace unfence {

/// A change that so few calls lead to is nothing rare.
constexpr ptrdiff_t OrdinaryCalls = 8;

/// The call that a step belongs to. A step outside any belongs to its thread's last.
static const LongCall *callAt(const LongRun &Run, uint32_t Number) {
  const ThreadId T = Run.timeline()->Steps[Number].Thread;
  const std::vector<LongCall> &Calls = Run.history().Calls;
  for (auto Call = std::ranges::upper_bound(Calls, Number, {}, &LongCall::StartStep);
       Call != Calls.begin();)
    if ((--Call)->Thread == T || indexOf(T) > Run.timeline()->NumClientThreads) return &*Call;
  return nullptr;
}

std::vector<uint32_t> Novelty::firstChanges(const Timeline &Run) {
  std::vector<Value> Latest;
  Latest.reserve(Run.Atomics.size());
  for (const Timeline::Atomic &Location : Run.Atomics) Latest.push_back(Location.Initial);
  std::vector<uint32_t> Found;
  for (uint32_t Number = 0; Number < Run.Steps.size(); ++Number) {
    const Step &Write = Run.Steps[Number];
    if (!Write.writes()) continue;
    const Value New = Write.data(), Old = std::exchange(Latest[indexOf(Write.Location)], New);
    if (!Write.Order.isSite()) continue;
    const uint32_t Way = 3 * indexOf(Write.Order.site()) + (New >= Old) + (New > Old);
    if (!Changes[Way]) Found.push_back(Number);
    Changes.set(Way);
  }
  return Found;
}

std::vector<Discovery> Novelty::add(const LongRun &Run) {
  const Timeline &Record = *Run.timeline();
  std::map<const LongCall *, Discovery> ByCall;
  const auto At = [&](uint32_t Number) -> Discovery & {
    const LongCall *Call = callAt(Run, Number);
    const auto [Entry, IsNew] = ByCall.try_emplace(Call);
    if (!IsNew || !Call) return Entry->second;
    Discovery &Found = Entry->second;
    Found.Point = Record.Steps[Number].Point;
    Found.Moment = {{}, Record.NumClientThreads, Record.Excused};
    for (const LongCall &Earlier : returnedBefore(Run.history(), Number))
      if (Earlier.StartStep != Call->StartStep) Found.Moment.Calls.push_back(Earlier);
    Found.Moment.Calls.push_back(*Call);
    return Found;
  };

  for (const auto &[Edge, Number] : Run.firstTaken()) {
    if (!Edges[Edge]) At(Number).Edges.push_back(Edge);
    Edges.set(Edge);
  }
  for (uint32_t Number = 0; Number < Record.Steps.size(); ++Number) {
    const Step &Read = Record.Steps[Number];
    if (!Read.reads() || !Read.Order.isSite()) continue;
    const OrderRef Source = Read.Source == NoStep ? OrderRef() : Record.Steps[Read.Source].Order;
    const uint32_t Reader = indexOf(Read.Order.site()),
                   Writer = Source.isSite() ? indexOf(Source.site()) + 1 : 0;
    if (Reader >= Pairs.size()) Pairs.resize(Reader + 1);
    if (Pairs[Reader][Writer]) continue;
    Pairs[Reader].set(Writer);
    std::vector<SiteId> &Sites = At(Number).Sites;
    if (Source.isSite()) Sites.push_back(Source.site());
    Sites.push_back(Read.Order.site());
  }

  for (const uint32_t Number : IsSerial ? firstChanges(Record) : std::vector<uint32_t>())
    if (const LongCall *Call = callAt(Run, Number);
        Call && Call - Run.history().Calls.data() >= OrdinaryCalls)
      At(Number).Sites.push_back(Record.Steps[Number].Order.site());

  std::vector<Discovery> All;
  for (auto &[Call, Found] : ByCall)
    if (Call) All.push_back(std::move(Found));
  return All;
}

void addSitesTo(Coverage &Total, const Timeline &Run) {
  // For each location, a bit for each thread.
  std::vector<uint32_t> Users(Run.Atomics.size());
  uint32_t Active = 0;
  for (const Step &Taken : Run.Steps) {
    if (Taken.reads() || Taken.writes())
      Users[indexOf(Taken.Location)] |= 1U << indexOf(Taken.Thread);
    if (Taken.Order.isSite()) Active |= 1U << indexOf(Taken.Thread);
  }
  if (Run.NumClientThreads < 2 && std::popcount(Active) < 2) return;
  for (const Step &Taken : Run.Steps) {
    if (!Taken.Order.isSite()) continue;
    const uint32_t Site = indexOf(Taken.Order.site());
    Total.Sites.set(Site);
    Total.Orders.set(orderIndexOf(Taken.Point, Taken.What == Step::Kind::FailedCas));
    if (Taken.What != Step::Kind::Fence && std::popcount(Users[indexOf(Taken.Location)]) > 1)
      Total.SharedSites.set(Site);
  }
}

} // namespace unfence
