// What each worker does, and how their reports are put together.
#include "checker/Parallel.h"

#include "checker/Bytes.h"

#include <algorithm>
#include <tuple>

namespace unfence {
namespace {

class PassWatcher final : public Observer {
public:
  PassWatcher(Judge &Judging, TaskQueue &Queue) : Judging(Judging), Queue(Queue) {}

  bool finished(const Graph &G, Ending How) override {
    Total.count(How);
    return !Judging(G, How);
  }
  bool faulted(const Graph &, EventId, const Fault &) override { return false; }
  bool poll() override {
    const uint64_t Now = Total.Executions + Total.Blocked;
    Queue.advance(Now - std::exchange(Reported, Now));
    return true;
  }

  Tally Total;

private:
  Judge &Judging;
  TaskQueue &Queue;
  uint64_t Reported = 0;
};

void unite(std::vector<bool> &Into, const std::vector<bool> &From) {
  Into.resize(std::max(Into.size(), From.size()));
  for (size_t I = 0; I < From.size(); ++I)
    if (From[I]) Into[I] = true;
}

void packTally(std::string &Bytes, const Tally &Total) {
  pack(Bytes, Total.Executions);
  pack(Bytes, Total.Blocked);
  pack(Bytes, Total.Exercised);
  pack(Bytes, Total.ExercisedPoints);
  pack(Bytes, Total.LimitedSpurious);
  pack(Bytes, Total.Hazards.size());
  for (const Hazard &H : Total.Hazards) {
    pack(Bytes, H.Read);
    pack(Bytes, H.Write);
    pack(Bytes, H.Message);
  }
}

Tally unpackTally(std::string_view &Bytes) {
  Tally Total;
  Total.Executions = unpack<uint64_t>(Bytes);
  Total.Blocked = unpack<uint64_t>(Bytes);
  Total.Exercised = unpack<std::vector<bool>>(Bytes);
  Total.ExercisedPoints = unpack<std::vector<bool>>(Bytes);
  Total.LimitedSpurious = unpack<bool>(Bytes);
  for (auto Count = unpack<size_t>(Bytes); Count > 0; --Count)
    Total.Hazards.push_back(
        {unpack<PointId>(Bytes), unpack<PointId>(Bytes), unpack<std::string>(Bytes)});
  return Total;
}

} // namespace

void Tally::add(const Explorer &Search, const Judge &Judging) {
  add({0, 0, Search.exercised(), Search.exercisedPoints(), Judging.hazards(),
       Search.limitedSpuriousFailures()});
}

void Tally::add(const Tally &Other) {
  Executions += Other.Executions;
  Blocked += Other.Blocked;
  LimitedSpurious |= Other.LimitedSpurious;
  unite(Exercised, Other.Exercised);
  unite(ExercisedPoints, Other.ExercisedPoints);
  const auto Key = [](const Hazard &H) { return std::tuple(H.Read, H.Write); };
  for (const Hazard &H : Other.Hazards)
    if (const auto Place = std::ranges::lower_bound(Hazards, Key(H), {}, Key);
        Place == Hazards.end() || Key(*Place) != Key(H))
      Hazards.insert(Place, H);
}

std::optional<Tally> exploreInParallel(Crew &Workers, Harness &Code, Judge &Judging,
                                       const Assignment &Orders, const Settings &Options,
                                       bool UseSymmetry,
                                       const std::function<bool(uint64_t)> &Poll) {
  Code.beginSharing();
  const auto Work = [&](TaskQueue &Queue) -> std::optional<std::string> {
    PassWatcher Watcher(Judging, Queue);
    std::vector<Symmetry::Mark> Marks;
    while (std::optional<Task> Part = Queue.take()) {
      Code.rewind();
      Walk Route(std::move(*Part), Queue);
      Explorer Search(Code, Watcher, Orders, Options.Limit, UseSymmetry, Options.MemoryModel);
      if (Search.run(&Route) != Explorer::Outcome::Exhausted) return std::nullopt;
      Watcher.Total.add(Search, Judging);
      Marks.insert(Marks.end(), Search.symmetry().marks().begin(), Search.symmetry().marks().end());
    }
    std::string Bytes;
    packTally(Bytes, Watcher.Total);
    pack(Bytes, Marks);
    return Bytes + Code.exportFacts();
  };
  const std::optional<std::vector<std::string>> Reports = Workers.run(Work, Poll);
  if (!Reports) return std::nullopt;

  Tally Total;
  std::vector<Symmetry::Mark> Marks;
  for (std::string_view Bytes : *Reports) {
    Total.add(unpackTally(Bytes));
    std::ranges::copy(unpack<std::vector<Symmetry::Mark>>(Bytes), std::back_inserter(Marks));
    if (!Code.importFacts(Bytes)) return std::nullopt;
  }
  return Symmetry::mayBeUnsound(Marks) ? std::nullopt : std::optional(Total);
}

} // namespace unfence
