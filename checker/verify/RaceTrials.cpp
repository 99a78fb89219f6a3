// Explores on from each speculation, and passes on what turns out to be an execution.
#include "checker/verify/RaceTrials.h"

#include <algorithm>
#include <unordered_map>

namespace unfence {

/// An execution of a trial takes several times as long as another.
constexpr uint64_t ExecutionsPerTrial = 8;

/// A fault counts only if the guesses come true, so its thread stays halted and the others go on.
class RaceTrials::Trial final : public Observer {
public:
  Trial(RaceTrials &All, const Assignment &Orders) : All(All), Finder(Orders) {}

  bool finished(const Graph &G, Ending) override {
    constexpr uint64_t ExecutionsPerPoll = 256;
    if (!All.mayGoOn()) return false;
    ++*All.SpentNow;
    if (++All.Counts.Speculative % ExecutionsPerPoll == 0 && !poll()) return false;
    IsIncomplete |= guessesMovedAddress(G);
    // The execution may have races of its own, and need more than one cycle to go wrong.
    if (!report(G) || IsStopped) return !IsStopped;
    const bool WasTainted = std::exchange(All.IsTainted, All.IsTainted || BreaksDependency);
    IsStopped = !All.run(G, Finder.find(G));
    All.IsTainted = WasTainted;
    return !IsStopped;
  }

  bool faulted(const Graph &G, EventId Latest, const Fault &Why) override {
    if (Why.What == Fault::Kind::Restart) {
      IsStopped = !All.Watcher.faulted(G, Latest, Why);
      return false;
    }
    Faults.emplace(G[Latest].Serial, Why);
    // After a race, the thread might still have made the write that it owes.
    if (Why.IsRace)
      G.forEachEvent([&](EventId, const Event &E) {
        IsIncomplete |= E.Kind == EventKind::Guess && E.Writer == G[Latest].Thread;
      });
    if (Why.What != Fault::Kind::Limit) return true;
    report(G);
    return false;
  }

  bool poll() override {
    IsStopped |= !All.Watcher.poll();
    return !IsStopped;
  }

  bool IsStopped = false, IsIncomplete = false;
  /// To be explored once this trial is over.
  std::vector<Graph> Retries;

private:
  /// Returns whether the graph is new, and part of an execution. One execution can be cut in
  /// several places, and a guess hides the races whose paths lead through it, so each cut counts.
  bool report(const Graph &G) {
    bool IsFulfilled = false;
    BreaksDependency = All.Options.TrustsDependencies;
    IsStopped |= !forEachFulfilment(G, [&](const Graph &Whole) {
      IsFulfilled = true;
      BreaksDependency &= !needsOnlyReordering(Whole);
      return !All.Found.insert(fingerprintOf(Whole) + All.IsTainted).second || judge(G, Whole);
    });
    return IsFulfilled && All.Found.insert(fingerprintOf(G) + All.IsTainted).second;
  }

  bool judge(const Graph &G, const Graph &Whole) {
    std::vector<std::pair<EventId, const Fault *>> Halts;
    bool AcquiredEarly = false;
    for (unsigned T = 0; T < Whole.numThreads(); ++T) {
      if (Whole.events(ThreadId(T)).empty()) continue;
      const EventId Last = Whole.events(ThreadId(T)).back();
      AcquiredEarly |= G[Last].HappensBefore != Whole[Last].HappensBefore;
      if (const auto Halt = Faults.find(G[Last].Serial); Halt != Faults.end())
        Halts.emplace_back(Last, &Halt->second);
    }
    if (Halts.empty()) return All.Watcher.finished(Whole, endingOf(Whole));
    if (!AcquiredEarly)
      return std::ranges::all_of(Halts, [&](const auto &Halt) {
        return All.Watcher.faulted(Whole, Halt.first, *Halt.second);
      });
    // The fault may be only for what the thread missed.
    std::optional<Graph> Start = withFullReleases(G, Whole);
    IsIncomplete |= !Start;
    if (Start) Retries.push_back(std::move(*Start));
    // The same events may come again with all that they acquire.
    All.Found.erase(fingerprintOf(Whole) + All.IsTainted);
    return true;
  }

  RaceTrials &All;
  LoadBufferingFinder Finder;
  /// Of the graph that was reported last.
  bool BreaksDependency = false;
  /// By the serial of the thread's last event.
  std::unordered_map<uint64_t, Fault> Faults;
};

int64_t RaceTrials::allowanceOf(const Settings &Options, uint64_t Budget, const Tally &Earlier) {
  return static_cast<int64_t>(std::min(Options.Budget / 100, Budget / 10) +
                              Earlier.effort() / ExecutionsPerTrial) -
         static_cast<int64_t>(Earlier.Speculative);
}

bool RaceTrials::mayGoOn() const {
  constexpr uint64_t LeastForEach = 64;
  return *SpentNow < LeastForEach ||
         static_cast<int64_t>(Counts.Speculative) <
             Allowance + static_cast<int64_t>(Counts.effort() / ExecutionsPerTrial);
}

RaceTrials::Ended RaceTrials::explore(Speculation From) {
  const Assignment Orders = From.Start.orders();
  const uint64_t Own = fingerprintOf(From.Start);
  Trial Watch(*this, Orders);
  const Explorer::Outcome End =
      Explorer(Code, Watch, std::move(From.Start), Options.Limit).runOn(From.Reader, From.Write);
  ++Counts.Speculative;
  ++*SpentNow;
  if (Watch.IsStopped) return Ended::Stopped;
  Ended Result =
      End != Explorer::Outcome::Exhausted || Watch.IsIncomplete ? Ended::Incomplete : Ended::Done;
  for (Graph &Start : Watch.Retries) {
    const uint64_t Fingerprint = fingerprintOf(Start);
    if (Result == Ended::Stopped) break;
    if (Fingerprint == Own)
      Result = Ended::Incomplete;
    else if (Retried.insert(Fingerprint + IsTainted).second)
      Result = std::max(Result, explore({std::move(Start), {}, std::nullopt}));
  }
  return Result;
}

RaceTrials::Ended RaceTrials::tryRace(const Graph &G, const LoadBufferingRace &Race) {
  std::optional<Speculation> Guessed = speculate(G, Race);
  if (!Guessed) return Ended::Done;
  const Event &Read = G[Race.Read], &Write = G[Race.Write];
  const uint64_t Who = uint64_t{Write.Index} << 16 | indexOf(Write.Thread) << 8 |
                       indexOf(Read.Thread) << 1 | unsigned{IsTainted};
  if (!Started.insert(fingerprintOf(Guessed->Start) ^ Who).second) return Ended::Done;
  const Ended How = explore(std::move(*Guessed));
  G.markAllChanged();
  return How;
}

bool RaceTrials::run(const Graph &G, std::span<const LoadBufferingRace> Races) {
  // A race stays for many executions in a row, and then never comes back.
  constexpr size_t MostMet = 1U << 16;
  if (Met.size() > MostMet) Met.clear();
  for (const LoadBufferingRace &Race : Races) {
    const Event &Read = G[Race.Read], &Write = G[Race.Write];
    if (!Met.emplace(Read.Serial, Write.Serial).second) continue;
    Hazard Noted{G.actionOf(Read).Point, G.actionOf(Write).Point, Hazard::Kind::Harmless};
    uint64_t *const Outer = SpentNow;
    if (!Outer) SpentNow = &Spent[{Noted.Read, Noted.Write}];
    Counts.note(Noted);
    const Ended How = mayGoOn() ? tryRace(G, Race) : Ended::Incomplete;
    SpentNow = Outer;
    if (How == Ended::Stopped) return false;
    Noted.What = Hazard::Kind::Unfinished;
    if (How == Ended::Incomplete) Counts.note(Noted);
  }
  return true;
}

} // namespace unfence
