// Splits a depth-first search into parts that other processes can take over.
#ifndef UNFENCE_CHECKER_EXPLORE_WORKSPLIT_H
#define UNFENCE_CHECKER_EXPLORE_WORKSPLIT_H

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace unfence {

/// Names a node of the search tree by which child to take at each level, and stands for that node,
/// its later siblings and all below them. `{0}` is the whole tree.
using Task = std::vector<uint32_t>;

/// A worker's side of a shared search.
class TaskQueue {
public:
  virtual ~TaskQueue() = default;
  /// Waits for a task. Nothing once every worker is waiting.
  virtual std::optional<Task> take() = 0;
  /// Returns false if the task is not wanted after all.
  virtual bool give(const Task &Part) = 0;
  /// Counts executions, for progress reports.
  virtual void advance(uint64_t Executions) = 0;
  /// Above zero while a worker waits for a task.
  [[nodiscard]] virtual const std::atomic<int> &demand() const = 0;
};

/// Processes that each start as a copy of this one.
class WorkerPool {
public:
  virtual ~WorkerPool() = default;
  /// Runs `Work` in each and returns what they return. Nothing if one returns nothing or dies, or
  /// if `Poll`, which gets the executions so far, returns false.
  virtual std::optional<std::vector<std::string>>
  run(const std::function<std::optional<std::string>(TaskQueue &)> &Work,
      const std::function<bool(uint64_t)> &Poll) = 0;
};

/// Keeps a search within one task, and gives the shallowest rest of it away on demand.
class WorkSplit {
public:
  WorkSplit(Task Part, TaskQueue &Queue)
      : Part(std::move(Part)), Queue(Queue), Demand(Queue.demand()), Top(this->Part.size() - 1) {}

  /// At each child of the current node: whether to go down into it.
  [[nodiscard]] bool enter() {
    const size_t Level = Seen.size() - 1;
    const uint32_t Child = Seen.back()++;
    if (Level < Part.size()) {
      if (Child < Part[Level]) return false;
      if (Level + 1 == Part.size()) Part.clear();
    }
    Seen.push_back(0);
    if (Demand.load(std::memory_order_relaxed) > 0 && Part.empty() && Top < Level) share();
    return true;
  }
  /// On the way back up: whether anything of the task is left.
  [[nodiscard]] bool leave() {
    Seen.pop_back();
    return Seen.size() > Top;
  }

private:
  void share() {
    Task Rest(Seen.begin(), Seen.begin() + static_cast<ptrdiff_t>(Top) + 1);
    for (size_t Level = 0; Level < Top; ++Level) --Rest[Level];
    Top += Queue.give(Rest) ? 1 : 0;
  }

  /// Empty once its node has been reached.
  Task Part;
  TaskQueue &Queue;
  const std::atomic<int> &Demand;
  /// The shallowest level whose later children are still ours.
  size_t Top;
  /// How many children have been met at each level of the current path.
  std::vector<uint32_t> Seen{0};
};

} // namespace unfence

#endif
