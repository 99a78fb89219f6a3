// One long run in progress: its client says which thread steps next, and this takes the step.
#ifndef UNFENCE_CHECKER_LONGRUNS_LONGRUN_H
#define UNFENCE_CHECKER_LONGRUNS_LONGRUN_H

#include "checker/longruns/Views.h"
#include "checker/verify/Verifier.h"

#include <memory>

namespace unfence {

/// Only one may exist at a time. It ends the program's run when it goes.
class LongRun {
public:
  /// Builds the object and starts the threads. `Runner` must outlive this.
  LongRun(Verifier &Runner, const Assignment &Orders, Model MemoryModel, unsigned NumClientThreads,
          Leniency Excused);
  ~LongRun() { Program.endRun(); }
  LongRun(const LongRun &) = delete;
  LongRun &operator=(const LongRun &) = delete;

  /// Whether a thread has halted, or the user has stopped the run. Then none can step.
  [[nodiscard]] bool isOver() const {
    return Why || Polled.Outcome != Round::Status::Passed || Record->Steps.size() >= HeldAt;
  }
  /// The run counts as over once it has so many steps, so that another client can take it on.
  void holdAt(size_t NumSteps) { HeldAt = NumSteps; }
  void release() { HeldAt = SIZE_MAX; }
  /// See `Stepper::limitReusedSizes`.
  void limitReusedSizes(size_t Count) { Program.limitReusedSizes(Record->NumReusedSizes = Count); }
  /// A client thread that waits to be given a call.
  [[nodiscard]] bool isIdle(ThreadId T) const {
    return isAlive(T) && next(T).Kind == ActionKind::Call;
  }
  /// Whether `advance` has something to do for the thread.
  [[nodiscard]] bool hasStep(ThreadId T) const;
  /// Likewise, but false for a thread that spins until another has written.
  [[nodiscard]] bool canMove(ThreadId T) const;
  [[nodiscard]] bool isAlive(ThreadId T) const { return Threads[indexOf(T)].IsAlive; }
  [[nodiscard]] const Action &next(ThreadId T) const { return Threads[indexOf(T)].Next; }
  /// The call that the thread is in.
  [[nodiscard]] const LongCall *callOf(ThreadId T) const;
  /// One more than the highest thread so far.
  [[nodiscard]] unsigned numThreads() const { return NumThreads; }

  void startCall(PlannedCall Call, bool AfterAll = false);
  /// Ends an idle thread.
  void dismiss(ThreadId T);
  /// Carries out the thread's next action, with `Step::Decision` as near to the wish as the model
  /// allows. Returns the decision.
  uint16_t advance(ThreadId T, uint16_t Wish = 0);
  /// Advances the thread until it is idle or cannot move.
  void runThread(ThreadId T);
  /// Runs each thread in turn until none can move, even after another look.
  void runToRest();
  /// Call once no thread can move and no call is to come.
  void finish();

  [[nodiscard]] const std::optional<Fault> &fault() const { return Why; }
  /// Says `Stopped` and why, if the user stopped the run.
  [[nodiscard]] const Round &polled() const { return Polled; }
  [[nodiscard]] const std::shared_ptr<Timeline> &timeline() const { return Record; }
  [[nodiscard]] const Views &memory() const { return Memory; }
  [[nodiscard]] const LongHistory &history() const { return Memory.history(); }
  /// Each branch with the step after which it was first taken.
  [[nodiscard]] const std::vector<std::pair<uint32_t, uint32_t>> &firstTaken() const {
    return FirstTaken;
  }
  /// Successful calls that add an item, less those that remove one.
  [[nodiscard]] int64_t level() const { return Level; }
  /// Steps and accesses since the set-up, as a measure of time.
  [[nodiscard]] uint64_t effort() const {
    return Record->Steps.size() + Program.effort() - SetUpEffort;
  }
  /// Beyond so many steps the run halts with `Fault::Kind::Limit`.
  static constexpr uint32_t MaxSteps = 8'000'000;

private:
  struct ThreadProgress {
    Action Next;
    /// The action after the last step that commits.
    Action Checkpoint;
    bool IsAlive = false, HasEnded = false;
    /// It has made an idle iteration in this call, the last of which ended at this step of its own.
    bool IsRetrying = false;
    uint32_t RetryStart = 0;
    /// What it has done since then: a step that commits, a decision other than 0.
    bool HasCommitted = false, HasDecided = false;
    /// `NumChanges` at the first step since then. While that stays, a blocked thread would
    /// only repeat itself.
    uint64_t ChangesSeen = 0;
    bool IsBlocked = false;
    /// Its latest step led to a failed assumption.
    bool Assumes = false;
    std::optional<uint32_t> Call;
    uint32_t NumSpurious = 0;
  };

  void start(ThreadId T, const Action &Spawn);
  void planAccess(const Action &Access, uint16_t Wish, Step &Taken, Performed &Result);
  void take(const Step &Taken, Performed Result);
  void resume(ThreadId T, const Performed &Result);
  void noteWait(ThreadProgress &Own, bool IsRepeat, uint32_t Index);
  void halt(PointId Point, std::string Message);

  Verifier &Runner;
  Stepper &Program;
  std::shared_ptr<Timeline> Record = std::make_shared<Timeline>();
  Views Memory;
  std::vector<OpRole> Roles;
  std::array<ThreadProgress, MaxLongRunThreads> Threads{};
  unsigned NumThreads = 1;
  /// Counts what may let a spinning thread go on.
  uint64_t NumChanges = 0;
  int64_t Level = 0;
  uint64_t SetUpEffort = 0;
  size_t HeldAt = SIZE_MAX;
  std::vector<std::pair<uint32_t, uint32_t>> FirstTaken;
  std::optional<Fault> Why;
  Round Polled;
};

/// `Spec::roleOf` for each op.
[[nodiscard]] std::vector<OpRole> rolesOf(const CheckContext &Context);

/// Makes the calls in order, with no preemption and no stale read. Returns whether each returned
/// before the next began.
bool runSerially(LongRun &Run, const Client &Calls);

} // namespace unfence

#endif
