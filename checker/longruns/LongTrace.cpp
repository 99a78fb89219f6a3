// Chooses the steps around each culprit, adds the writes that they read, and lists their calls.
#include "checker/longruns/LongTrace.h"

#include "checker/longruns/Views.h"
#include "checker/models/Models.h"
#include "checker/verify/Trace.h"

#include <algorithm>
#include <map>
#include <set>

namespace unfence {
namespace {

/// How many steps of a call are shown on either side of a culprit.
constexpr uint32_t Reach = 24;

std::optional<TraceStep::Kind> shownKind(const Step &Taken) {
  using enum TraceStep::Kind;
  switch (Taken.What) {
  case Step::Kind::Load:
    return Load;
  case Step::Kind::Store:
    return Taken.IsLock ? Unlock : Store;
  case Step::Kind::Rmw:
    return Taken.IsLock ? Lock : Rmw;
  case Step::Kind::FailedCas:
    return Taken.Decision == Step::Spurious ? SpuriousCas : FailedCas;
  case Step::Kind::Fence:
    return Fence;
  default:
    return std::nullopt;
  }
}

class LongTraceBuilder {
public:
  LongTraceBuilder(const Timeline &Run, const LongHistory &H, const CheckContext &Context,
                   const Assignment &Orders)
      : Run(Run), H(H), Context(Context), Orders(Orders) {
    for (uint32_t Number = 0; Number < Run.Steps.size(); ++Number)
      StepsOf[indexOf(Run.Steps[Number].Thread)].push_back(Number);
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call)
      CallsOf[indexOf(H.Calls[Call].Thread)].push_back(Call);
  }

  ViolationTrace build(const LongFailure &Failure) {
    if (Failure.Halted) showAround(*Failure.Halted, lastIndexOf(*Failure.Halted));
    if (Failure.Why && Failure.Why->Earlier)
      showAround(Failure.Why->Earlier->Thread, Failure.Why->Earlier->Epoch - 1);
    for (const uint32_t Call : Failure.Why ? std::vector<uint32_t>() : Failure.Found->Calls) {
      const LongCall &Made = H.Calls[Call];
      showAround(Made.Thread, Made.hasReturned() ? Made.ReturnIndex : lastIndexOf(Made.Thread));
    }
    showSources();
    listCalls();

    const PlainAccess *Earlier =
        Failure.Why && Failure.Why->Earlier ? &*Failure.Why->Earlier : nullptr;
    for (const uint32_t Number : Shown) {
      addStep(Number);
      if (Earlier && Number == StepsOf[indexOf(Earlier->Thread)][Earlier->Epoch - 1])
        addAccess(*Earlier);
    }
    if (Failure.Why && Failure.Why->Access) addAccess(*Failure.Why->Access);
    if (Failure.Why) {
      Result.Kind = Failure.Why->Violated;
      Result.Message = Failure.Why->Message;
      Result.Point = Failure.Why->Point;
    } else {
      describeObjection(*Failure.Found, Failure.Halted);
    }
    return std::move(Result);
  }

  ViolationTrace build(const LongRace &Race) {
    for (const uint32_t Number : {Race.Read, Race.Write}) {
      const ThreadId T = Run.Steps[Number].Thread;
      const std::vector<uint32_t> &Own = StepsOf[indexOf(T)];
      showAround(T, std::ranges::lower_bound(Own, Number) - Own.begin());
    }
    showSources();
    listCalls();
    for (const uint32_t Number : Shown) addStep(Number);
    for (const uint32_t Number : {Race.Read, Race.Write})
      Result.Trace[LineOf.at(Number)].Culprit = true;
    Result.Kind = ViolationKind::Refinement;
    Result.Message = NewRaceMessage;
    return std::move(Result);
  }

private:
  void showSources() {
    for (const uint32_t Number : std::set(Shown))
      if (const Step &Read = Run.Steps[Number]; Read.reads() && Read.Source != NoStep)
        show(Read.Source);
  }

  [[nodiscard]] uint32_t lastIndexOf(ThreadId T) const { return StepsOf[indexOf(T)].size() - 1; }

  [[nodiscard]] std::optional<uint32_t> callAt(uint32_t Number) const {
    const std::vector<uint32_t> &Own = CallsOf[indexOf(Run.Steps[Number].Thread)];
    const auto After = std::ranges::upper_bound(
        Own, Number, {}, [&](uint32_t Call) { return H.Calls[Call].StartStep; });
    if (After == Own.begin()) return std::nullopt;
    const LongCall &Made = H.Calls[After[-1]];
    return !Made.hasReturned() || Number <= Made.ReturnStep ? std::optional(After[-1])
                                                            : std::nullopt;
  }

  void show(uint32_t Number) {
    Shown.insert(Number);
    if (const std::optional<uint32_t> Call = callAt(Number)) PlaceOf[*Call];
  }

  void showAround(ThreadId T, uint32_t Index) {
    const std::vector<uint32_t> &Own = StepsOf[indexOf(T)];
    const std::optional<uint32_t> Call = callAt(Own[Index]);
    for (size_t I = Index - std::min(Index, Reach); I < Own.size() && I <= Index + Reach; ++I)
      if (callAt(Own[I]) == Call) show(Own[I]);
  }

  void listCalls() {
    std::vector<uint32_t> Listed;
    Listed.reserve(PlaceOf.size());
    for (const auto &Entry : PlaceOf) Listed.push_back(Entry.first);
    std::ranges::sort(Listed, {},
                      [&](uint32_t Call) { return std::pair(H.Calls[Call].Thread, Call); });
    for (const uint32_t Call : Listed) {
      const LongCall &Made = H.Calls[Call];
      const OpInfo &Op = Context.Ops[Made.Op];
      PlaceOf[Call] = Result.Calls.size();
      Result.Calls.push_back({Op.Name, Made.Thread,
                              Op.TakesValue ? std::optional(Made.Argument) : std::nullopt,
                              Op.shown(Made.Result)});
    }
    // All but the last to start, at which the run ended.
    Result.EarlierCalls = countCalls(
        std::span(Run.Calls).first(std::max<size_t>(Run.Calls.size(), 1) - 1), Context.Ops);
  }

  TraceStep &add(TraceStep::Kind What, uint32_t Number) {
    TraceStep &Entry = Result.Trace.emplace_back();
    Entry.What = What;
    Entry.Thread = Run.Steps[Number].Thread;
    if (const std::optional<uint32_t> Call = callAt(Number)) Entry.Call = PlaceOf.at(*Call);
    return Entry;
  }

  void addStep(uint32_t Number) {
    const Step &Taken = Run.Steps[Number];
    const std::optional<TraceStep::Kind> What = shownKind(Taken);
    const MemoryOrder Order = orderOf(Taken, Orders, rulesOf(Context.MemoryModel));
    if (!What || (What == TraceStep::Kind::Fence && Order == MemoryOrder::Relaxed)) return;
    LineOf[Number] = Result.Trace.size();
    TraceStep &Entry = add(*What, Number);
    Entry.Point = Taken.Point;
    Entry.Order = Order;
    if (Taken.Order.isSite()) Entry.Site = Taken.Order.site();
    if (What == TraceStep::Kind::Fence) return;
    Entry.Address = Run.Atomics[indexOf(Taken.Location)].Address;
    Entry.Size = Run.Atomics[indexOf(Taken.Location)].Size;
    Entry.Written = Taken.data();
    if (!Taken.reads()) return;
    Entry.Read = Run.valueOf(Taken.Source, Taken.Location);
    const auto Source = LineOf.find(Taken.Source);
    Entry.SourceOmitted = Source == LineOf.end() && Taken.Source != NoStep;
    if (Source == LineOf.end()) return;
    Entry.Source = Source->second;
    if (const TraceStep &Write = Result.Trace[Source->second];
        Write.Thread != Entry.Thread && releases(Write.Order) && acquires(Order))
      Entry.Acquired = {Source->second};
  }

  void addAccess(const PlainAccess &Access) {
    TraceStep &Entry = add(Access.What, StepsOf[indexOf(Access.Thread)][Access.Epoch - 1]);
    Entry.Point = Access.Point;
    Entry.Address = Access.Address;
    Entry.Size = Access.Size;
    Entry.Culprit = true;
  }

  /// Marks the read that a thread repeats for ever.
  void blameWait(ThreadId T) {
    for (size_t I = Result.Trace.size(); I-- > 0;) {
      TraceStep &Entry = Result.Trace[I];
      if (Entry.Thread != T || Entry.What == TraceStep::Kind::Fence) continue;
      if (Entry.What == TraceStep::Kind::Load) Entry.What = TraceStep::Kind::Wait;
      Entry.Culprit = true;
      Result.Point = Entry.Point;
      return;
    }
  }

  void describeObjection(const Objection &Found, std::optional<ThreadId> Halted) {
    Result.Kind =
        Found.What == Objection::Kind::Hang ? ViolationKind::Hang : ViolationKind::Refinement;
    Result.Message = Found.Message;
    Result.Allowed.AreAsWritten = Found.What == Objection::Kind::AsWritten;
    if (Found.What == Objection::Kind::HandOver || Result.Allowed.AreAsWritten)
      Result.Allowed.HandOvers = {
          {PlaceOf.at(Found.Calls.front()), PlaceOf.at(Found.Calls.back())}};
    if (Halted) blameWait(*Halted);
    for (const uint32_t Call : Found.Calls) {
      if (Found.What == Objection::Kind::Hang) blameWait(H.Calls[Call].Thread);
      for (const uint32_t Other : Found.Calls)
        if (H.Calls[Other].Thread != H.Calls[Call].Thread && H.precedes(Other, Call))
          Result.CallOrder.emplace_back(PlaceOf.at(Other), PlaceOf.at(Call));
    }
  }

  const Timeline &Run;
  const LongHistory &H;
  const CheckContext &Context;
  const Assignment &Orders;
  /// The numbers of each thread's steps and calls.
  std::array<std::vector<uint32_t>, MaxLongRunThreads> StepsOf, CallsOf;
  std::set<uint32_t> Shown;
  /// Where a call is in `ViolationTrace::Calls`, and a step in `ViolationTrace::Trace`.
  std::map<uint32_t, unsigned> PlaceOf, LineOf;
  ViolationTrace Result;
};

} // namespace

ViolationTrace traceOf(const Timeline &Run, const LongHistory &H, const LongFailure &Failure,
                       const CheckContext &Context, const Assignment &Orders) {
  return LongTraceBuilder(Run, H, Context, Orders).build(Failure);
}

ViolationTrace traceOf(const Timeline &Run, const LongHistory &H, const LongRace &Race,
                       const CheckContext &Context, const Assignment &Orders) {
  return LongTraceBuilder(Run, H, Context, Orders).build(Race);
}

} // namespace unfence
