// Explores on from each speculation, and passes on what turns out to be an execution.
#include "checker/verify/RaceTrials.h"

#include "checker/explore/Speculation.h"

#include <unordered_map>

namespace unfence {

/// A fault counts only if the guesses come true, so its thread stays halted and the others go on.
class RaceTrials::Trial final : public Observer {
public:
  Trial(RaceTrials &All, const Assignment &Orders) : All(All), Finder(Orders) {}

  bool finished(const Graph &G, Ending) override {
    constexpr uint64_t ExecutionsPerPoll = 256;
    if (++All.Counts.Speculative % ExecutionsPerPoll == 0 && !poll()) return false;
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
    if (Why.What != Fault::Kind::Limit) return true;
    report(G);
    return false;
  }

  bool poll() override {
    IsStopped |= !All.Watcher.poll();
    return !IsStopped;
  }

  bool IsStopped = false;

private:
  /// Returns whether the graph is part of an execution that is new.
  bool report(const Graph &G) {
    bool IsNew = false;
    BreaksDependency = All.Options.TrustsDependencies;
    IsStopped |= !forEachFulfilment(G, [&](const Graph &Whole) {
      if (!All.Found.insert(fingerprintOf(Whole) + All.IsTainted).second) return true;
      IsNew = true;
      BreaksDependency &= !needsOnlyReordering(Whole);
      return judge(Whole);
    });
    return IsNew;
  }

  bool judge(const Graph &Whole) {
    bool HasHalted = false;
    for (unsigned T = 0; T < Whole.numThreads(); ++T) {
      const std::vector<EventId> &Own = Whole.events(ThreadId(T));
      const auto Halt = Own.empty() ? Faults.end() : Faults.find(Whole[Own.back()].Serial);
      if (Halt == Faults.end()) continue;
      HasHalted = true;
      if (persists(Halt->second, Whole) && !All.Watcher.faulted(Whole, Own.back(), Halt->second))
        return false;
    }
    return HasHalted || All.Watcher.finished(Whole, endingOf(Whole));
  }

  RaceTrials &All;
  LoadBufferingFinder Finder;
  /// Of the graph that was reported last.
  bool BreaksDependency = false;
  /// By the serial of the thread's last event.
  std::unordered_map<uint64_t, Fault> Faults;
};

bool RaceTrials::run(const Graph &G, std::span<const LoadBufferingRace> Races) {
  // A race stays for many executions in a row, and then never comes back.
  constexpr size_t MostMet = 1U << 16;
  if (Met.size() > MostMet) Met.clear();
  for (const LoadBufferingRace &Race : Races) {
    const Event &Read = G[Race.Read], &Write = G[Race.Write];
    if (!Met.emplace(Read.Serial, Write.Serial).second) continue;
    Hazard Noted{G.actionOf(Read).Point, G.actionOf(Write).Point, Hazard::Kind::Harmless};
    Counts.note(Noted);
    std::optional<Speculation> Guessed = speculate(G, Race);
    if (!Guessed) continue;
    const uint64_t Who = uint64_t{Write.Index} << 16 | indexOf(Write.Thread) << 8 |
                         indexOf(Read.Thread) << 1 | unsigned{IsTainted};
    if (!Started.insert(fingerprintOf(Guessed->Start) ^ Who).second) continue;

    Trial Watch(*this, G.orders());
    const Explorer::Outcome End = Explorer(Code, Watch, std::move(Guessed->Start), Options.Limit)
                                      .runOn(Guessed->Reader, Guessed->Write);
    ++Counts.Speculative;
    G.markAllChanged();
    if (Watch.IsStopped) return false;
    Noted.What = Hazard::Kind::Unfinished;
    if (End != Explorer::Outcome::Exhausted) Counts.note(Noted);
  }
  return true;
}

} // namespace unfence
