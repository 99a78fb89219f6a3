// What each worker does, and how their reports are put together.
#include "checker/verify/Parallel.h"

#include "checker/base/Bytes.h"
#include "checker/verify/RaceTrials.h"

#include <algorithm>

namespace unfence {
namespace {

/// Which trials are left out depends on their order, so only one process may leave any out.
bool staysWithin(const Tally &Total, int64_t Allowance) {
  return Total.Speculative == 0 || static_cast<int64_t>(Total.Speculative) < Allowance;
}

class PassWatcher final : public Observer {
public:
  PassWatcher(Program &Code, const Settings &Options, Judge &Judging, TaskQueue &Queue,
              int64_t Allowance)
      : Judging(Judging), Queue(Queue), Allowance(Allowance), Trials(Code, Options, *this, Total) {}

  bool finished(const Graph &G, Ending How) override {
    if (!G.readsAhead()) Total.count(How);
    return isWithinAllowance() && !Judging(G, How) &&
           (Judging.races().empty() || Trials.run(G, Judging.races()));
  }
  bool faulted(const Graph &, EventId, const Fault &) override { return false; }
  bool poll() override {
    const uint64_t Now = Total.Executions + Total.Blocked;
    Queue.advance(Now - std::exchange(Reported, Now));
    return isWithinAllowance();
  }

  Tally Total;

private:
  [[nodiscard]] bool isWithinAllowance() const { return staysWithin(Total, Allowance); }

  Judge &Judging;
  TaskQueue &Queue;
  int64_t Allowance;
  RaceTrials Trials;
  uint64_t Reported = 0;
};

void packTally(std::string &Bytes, const Tally &Total) {
  pack(Bytes, Total.Executions);
  pack(Bytes, Total.Blocked);
  pack(Bytes, Total.Speculative);
  for (const auto Part : Coverage::parts()) pack(Bytes, (Total.Ran.*Part).All);
  pack(Bytes, Total.LimitedSpurious);
  pack(Bytes, Total.Hazards.size());
  for (const Hazard &H : Total.Hazards) {
    pack(Bytes, H.Read);
    pack(Bytes, H.Write);
    pack(Bytes, H.What);
  }
}

Tally unpackTally(std::string_view &Bytes) {
  Tally Total;
  Total.Executions = unpack<uint64_t>(Bytes);
  Total.Blocked = unpack<uint64_t>(Bytes);
  Total.Speculative = unpack<uint64_t>(Bytes);
  for (const auto Part : Coverage::parts())
    (Total.Ran.*Part).All = unpack<std::vector<bool>>(Bytes);
  Total.LimitedSpurious = unpack<bool>(Bytes);
  for (auto Count = unpack<size_t>(Bytes); Count > 0; --Count)
    Total.note({unpack<PointId>(Bytes), unpack<PointId>(Bytes), unpack<Hazard::Kind>(Bytes)});
  return Total;
}

} // namespace

std::optional<Tally> exploreInParallel(Sharing &Copies, Program &Code, Judge &Judging,
                                       const Assignment &Orders, const Settings &Options,
                                       bool UseSymmetry, int64_t Allowance,
                                       const std::function<bool(uint64_t)> &Poll) {
  Copies.beginSharing();
  const auto Work = [&](TaskQueue &Queue) -> std::optional<std::string> {
    PassWatcher Watcher(Code, Options, Judging, Queue, Allowance);
    std::vector<Symmetry::Mark> Marks;
    while (std::optional<Task> Part = Queue.take()) {
      Copies.rewind();
      WorkSplit Route(std::move(*Part), Queue);
      Explorer Search(Code, Watcher, Orders, Options.Limit, UseSymmetry, Options.MemoryModel);
      if (Search.run(&Route) != Explorer::Outcome::Exhausted) return std::nullopt;
      Watcher.Total.add(Search);
      Marks.insert(Marks.end(), Search.symmetry().marks().begin(), Search.symmetry().marks().end());
    }
    std::string Bytes;
    packTally(Bytes, Watcher.Total);
    pack(Bytes, Marks);
    return Bytes + Copies.exportFacts();
  };
  const std::optional<std::vector<std::string>> Reports = Copies.workers().run(Work, Poll);
  if (!Reports) return std::nullopt;

  Tally Total;
  std::vector<Symmetry::Mark> Marks;
  for (std::string_view Bytes : *Reports) {
    Total.add(unpackTally(Bytes));
    std::ranges::copy(unpack<std::vector<Symmetry::Mark>>(Bytes), std::back_inserter(Marks));
    if (!Copies.importFacts(Bytes)) return std::nullopt;
  }
  return Symmetry::mayBeUnsound(Marks) || !staysWithin(Total, Allowance) ? std::nullopt
                                                                         : std::optional(Total);
}

} // namespace unfence
