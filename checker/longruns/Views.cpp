// Keeps a vector clock for each thread and for each recent write.
#include "checker/longruns/Views.h"

#include <algorithm>

namespace unfence {

MemoryOrder orderOf(const Step &Taken, const Assignment &Orders, const ModelRules &Rules) {
  MemoryOrder Order = Taken.Order.under(Orders);
  if (Taken.reads()) Order = strongerOf(Order, Rules.LeastRead);
  return Taken.writes() ? strongerOf(Order, Rules.LeastWrite) : Order;
}

void Views::View::join(const View &Other) {
  const View Copy = Other; // Rules out aliasing, so that the loop is vectorised.
  for (unsigned I = 0; I < MaxLongRunThreads; ++I) Counts[I] = std::max(Counts[I], Copy.Counts[I]);
  NumFences = std::max(NumFences, Copy.NumFences);
  SeqCstSteps = std::max(SeqCstSteps, Copy.SeqCstSteps);
  SeqCstFences = std::max(SeqCstFences, Copy.SeqCstFences);
}

bool Views::Write::isSeenIn(const Counters &Counts) const {
  bool Seen = false;
  for (unsigned I = 0; I < MaxLongRunThreads; ++I) Seen |= FirstSeen[I] < Counts[I];
  return Seen;
}

Views::Views(Assignment Orders, const ModelRules &Rules, unsigned NumClientThreads)
    : Orders(std::move(Orders)), Rules(Rules) {
  Calls.NumThreads = NumClientThreads + 1;
}

/// Passing over a write breaks coherence if it, or a read of it, happens before. And every edge of
/// RC11's psc follows the order of the steps, except those through a write that is passed over:
/// from the read, if it is seq_cst, or a seq_cst fence before it, to that write, if it is seq_cst,
/// or a seq_cst fence after it. So psc has no cycle if none of those leads back.
///
/// Every edge into a seq_cst load is happens-before, so the load can count as coming just after the
/// latest seq_cst step that happens before it.
unsigned Views::maxStaleness(ThreadId T, LocationId L, OrderRef Order, bool Overtakes) const {
  // A model with an axiom of its own is known to allow only the interleavings.
  if (indexOf(L) >= Latest.size() || Rules.Allows) return 0;
  const std::vector<Write> &Writes = Latest[indexOf(L)];
  const View &Own = Threads[indexOf(T)].Now;
  const bool IsSeqCst = strongerOf(Order.under(Orders), Rules.LeastRead) == MemoryOrder::SeqCst;
  Overtakes &= Threads[indexOf(T)].HasWeakRead;
  const SeqCstFence &Fence = !IsSeqCst   ? Fences[Own.NumFences]
                             : Overtakes ? Fences[Own.SeqCstFences]
                                         : Fences.back();
  const uint32_t Place = !IsSeqCst ? Fence.Number : Overtakes ? Own.SeqCstSteps : NoStep;
  unsigned Staleness = 0;
  for (; Staleness + 1 < Writes.size(); ++Staleness) {
    const Write &Newer = Writes[Writes.size() - 1 - Staleness];
    if (Newer.isSeenIn(Own.Counts) || Newer.isSeenIn(Fence.Before) || Newer.FirstSeqCst < Place)
      break;
  }
  return Staleness;
}

uint32_t Views::writeAt(LocationId L, unsigned Staleness) const {
  if (indexOf(L) >= Latest.size() || Latest[indexOf(L)].size() <= Staleness) return NoStep;
  return Latest[indexOf(L)].rbegin()[Staleness].Number;
}

std::vector<Views::Write> &Views::writesTo(LocationId L) {
  if (indexOf(L) >= Latest.size()) Latest.resize(indexOf(L) + 1);
  std::vector<Write> &Writes = Latest[indexOf(L)];
  if (Writes.empty()) Writes.emplace_back().FirstSeen.fill(NoStep);
  return Writes;
}

/// Makes room for one more. What is kept does not depend on the orders, so neither does the meaning
/// of a staleness.
void Views::forgetOldWrites(std::vector<Write> &Writes) const {
  for (size_t I = 0; I + Depth <= Writes.size();) {
    const Write &Old = Writes[I];
    Write &Next = Writes[I + 1];
    const uint32_t From = Old.Number == NoStep ? 0 : Old.Number;
    bool IsKept = false;
    for (const uint32_t Start : CallStarts) IsKept |= From < Start && Start < Next.Number;
    if (IsKept) {
      ++I;
      continue;
    }
    for (unsigned T = 0; T < MaxLongRunThreads; ++T)
      Next.FirstSeen[T] = std::min(Next.FirstSeen[T], Old.FirstSeen[T]);
    Next.FirstSeqCst = std::min(Next.FirstSeqCst, Old.FirstSeqCst);
    Writes.erase(Writes.begin() + static_cast<ptrdiff_t>(I));
  }
}

void Views::markSeqCst(ThreadViews &Own) const {
  Own.Now.SeqCstSteps = NumSteps + 1;
  Own.Now.SeqCstFences = Fences.size() - 1;
  Own.HasWeakRead = false;
}

void Views::addAccess(const Step &Access, ThreadViews &Own) {
  std::vector<Write> &Writes = writesTo(Access.Location);
  const MemoryOrder Order = orderOf(Access, Orders, Rules);
  const unsigned T = indexOf(Access.Thread);
  const uint32_t Index = Own.Now.Counts[T] - 1;
  // A stale load stays where it may have overtaken to, so that the next can follow it there.
  const bool IsStale = Access.reads() && Access.Decision != 0 && Access.Decision != Step::Spurious;
  if (Order != MemoryOrder::SeqCst)
    Own.HasWeakRead |= Access.reads();
  else if (!IsStale)
    markSeqCst(Own);
  if (Access.reads()) {
    Write &Source = *std::ranges::find(Writes, Access.Source, &Write::Number);
    Source.FirstSeen[T] = std::min(Source.FirstSeen[T], Index);
    if (acquires(Order) || !Access.Inert)
      (acquires(Order) ? Own.Now : Own.Acquirable).join(Source.Released);
  }
  if (!Access.writes()) return;

  Write Made{releases(Order) ? Own.Now
             : Access.Inert  ? View()
                             : Own.Fenced,
             NumSteps,
             {},
             Order == MemoryOrder::SeqCst ? NumSteps : NoStep};
  // Only a read-modify-write continues a release sequence (C++20).
  if (Access.reads()) Made.Released.join(Writes.back().Released);
  Made.FirstSeen.fill(NoStep);
  Made.FirstSeen[T] = Index;
  forgetOldWrites(Writes);
  Writes.push_back(Made);
}

void Views::addFence(MemoryOrder Order, ThreadViews &Own) {
  if (acquires(Order)) Own.Now.join(Own.Acquirable);
  if (Order == MemoryOrder::SeqCst) {
    View All{Fences.back().Before};
    All.join(Own.Now);
    Own.Now.NumFences = Fences.size();
    Fences.push_back({NumSteps, All.Counts});
    markSeqCst(Own);
  }
  if (releases(Order)) Own.Fenced = Own.Now;
}

void Views::addCall(const Timeline &Run, const Step &Next, ThreadViews &Own) {
  const uint32_t Index = numSteps(Next.Thread) - 1;
  const std::span Seen = std::span(Own.Now.Counts).first(Calls.NumThreads);
  CallStarts[indexOf(Next.Thread)] = Next.What == Step::Kind::Call ? NumSteps : 0;
  if (Next.What == Step::Kind::Call) {
    markSeqCst(Own);
    Own.Call = Calls.Calls.size();
    Calls.Calls.push_back(
        {Run.Calls[Own.Call], {}, Index, 0, NumSteps, 0, Next.Decision == Step::AfterAll});
    Calls.StartViews.insert(Calls.StartViews.end(), Seen.begin(), Seen.end());
    Calls.ReturnViews.resize(Calls.StartViews.size());
    return;
  }
  LongCall &Made = Calls.Calls[Own.Call];
  Made.Result = {Returned::Kind(Next.Source), static_cast<int64_t>(Next.Low)};
  Made.ReturnIndex = Index;
  Made.ReturnStep = NumSteps;
  std::ranges::copy(Seen, &Calls.ReturnViews[size_t{Own.Call} * Calls.NumThreads]);
}

bool Views::add(const Timeline &Run, const Step &Next) {
  if (Next.reads() && Next.Decision != 0 && Next.Decision != Step::Spurious &&
      Next.Decision > maxStaleness(Next.Thread, Next.Location, Next.Order))
    return false;
  force(Run, Next);
  return true;
}

void Views::force(const Timeline &Run, const Step &Next) {
  ThreadViews &Own = Threads[indexOf(Next.Thread)];
  ++Own.Now.Counts[indexOf(Next.Thread)];
  if (Next.reads() || Next.writes())
    addAccess(Next, Own);
  else if (Next.What == Step::Kind::Fence)
    addFence(Next.Order.under(Orders), Own);
  else if (Next.What == Step::Kind::Spawn)
    Threads[Next.Source].Now = Own.Now;
  else if (Next.What == Step::Kind::Join)
    Own.Now.join(Threads[Next.Source].Now);
  else if (Next.What == Step::Kind::Call || Next.What == Step::Kind::Return)
    addCall(Run, Next, Own);
  ++NumSteps;
}

} // namespace unfence
