// Workers cover a search tree exactly once between them, and any mishap voids their result.
#include "runtime/machine/ForkedWorkerPool.h"

#include <gtest/gtest.h>

#include <csignal>

namespace unfence {
namespace {

constexpr unsigned Depth = 14;

/// An uneven tree, whose nodes are named by their paths. Without a split, it is visited whole.
bool sumLeaves(WorkSplit *Route, uint64_t Node, unsigned Level, uint64_t &Sum) {
  if (Route && !Route->enter()) return true;
  if (Level == Depth) Sum += Node * Node;
  bool GoOn = true;
  for (uint64_t Child = 0; Level < Depth && Child <= (Node + Level) % 4 && GoOn; ++Child)
    GoOn = sumLeaves(Route, 4 * Node + Child, Level + 1, Sum);
  return !Route || (Route->leave() && GoOn);
}

std::optional<std::string> sumOwnLeaves(TaskQueue &Queue) {
  uint64_t Sum = 0;
  while (std::optional<Task> Part = Queue.take()) {
    WorkSplit Route(std::move(*Part), Queue);
    sumLeaves(&Route, 1, 0, Sum);
  }
  return std::to_string(Sum);
}

bool always(uint64_t) { return true; }

TEST(WorkerPool, VisitsEachLeafOnce) {
  uint64_t Expected = 0;
  sumLeaves(nullptr, 1, 0, Expected);
  for (const unsigned Size : {1, 2, 5}) {
    const auto Reports =
        ForkedWorkerPool(Size).run(sumOwnLeaves, always).value_or(std::vector<std::string>());
    EXPECT_EQ(Reports.size(), Size);
    uint64_t Sum = 0;
    for (const std::string &Report : Reports) Sum += std::stoull(Report);
    EXPECT_EQ(Sum, Expected) << Size << " workers";
  }
}

TEST(WorkerPool, AWorkerThatDiesVoidsTheResult) {
  const auto DieWithATask = [](TaskQueue &Queue) {
    if (Queue.take()) std::raise(SIGKILL);
    return std::optional<std::string>("0");
  };
  EXPECT_FALSE(ForkedWorkerPool(3).run(DieWithATask, always));
}

TEST(WorkerPool, AWorkerThatGivesUpVoidsTheResult) {
  const auto GiveUp = [](TaskQueue &Queue) {
    return Queue.take() ? std::nullopt : std::optional<std::string>("0");
  };
  EXPECT_FALSE(ForkedWorkerPool(3).run(GiveUp, always));
}

TEST(WorkerPool, AStopVoidsTheResult) {
  EXPECT_FALSE(ForkedWorkerPool(2).run(sumOwnLeaves, [](uint64_t) { return false; }));
}

} // namespace
} // namespace unfence
