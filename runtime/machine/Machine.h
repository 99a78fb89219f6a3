// An instrumented program, loaded and ready to be explored.
#ifndef UNFENCE_RUNTIME_MACHINE_MACHINE_H
#define UNFENCE_RUNTIME_MACHINE_MACHINE_H

#include "checker/verify/Harness.h"
#include "runtime/include/unfence/detail/declaration.hpp"
#include "runtime/machine/AddressWatch.h"
#include "runtime/machine/Branches.h"
#include "runtime/machine/ForkedWorkerPool.h"
#include "runtime/machine/ForwardMachine.h"
#include "runtime/machine/Heap.h"
#include "runtime/machine/IdCollisions.h"
#include "runtime/machine/Premises.h"
#include "runtime/machine/RaceDetector.h"
#include "runtime/machine/Scheduler.h"
#include "runtime/state/Signals.h"

#include <functional>

namespace unfence {

/// Hooks carry no context, so of several machines only the one that was selected last may run.
class Machine final : public Harness, private Sharing, private ShortCuts {
public:
  /// `Interrupted` is asked now and then during a long computation.
  Machine(const abi::Module &Code, const Settings &Options, size_t NumSites,
          std::function<bool()> Interrupted);
  ~Machine() override;
  Machine(const Machine &) = delete;
  Machine &operator=(const Machine &) = delete;

  static Machine &current() { return *Current; }

  Action resume(Graph &G, EventId Latest) override;
  [[nodiscard]] const Fault &fault() const override { return Run.Why; }
  void addEdgesTo(Coverage &Total) const override { Edges.addEdgesTo(Total); }
  [[nodiscard]] bool mainOnlyPrepares() const override { return isLibrary(); }
  [[nodiscard]] std::optional<ThreadId> siblingOf(ThreadId T) const override;
  [[nodiscard]] std::vector<std::string> libraryChecks() const override;
  void select(unsigned Check, const Client &Calls, bool UseSymmetry) override;
  [[nodiscard]] LibraryInfo library() const override { return Library; }
  [[nodiscard]] Traits traits() const override { return Learned[Check]; }
  [[nodiscard]] std::vector<std::string> assumptions() const override;
  [[nodiscard]] std::vector<MemoryObject> objects(const Graph &G) override;
  [[nodiscard]] std::span<const std::string> labels() const override { return Labels; }
  [[nodiscard]] ShortCuts *shortCuts() override { return this; }
  [[nodiscard]] Stepper *stepper() override { return &Stepping; }
  [[nodiscard]] Sharing *sharing() override { return Workers.size() > 1 ? this : nullptr; }

  /// See `Scheduler::runAside`. If `Work` returns, the result is `Exit`; otherwise its frames are
  /// never unwound.
  ActionKind runAside(const std::function<void()> &Work, Fault &Why);

  /// Whether any execution has read a variable that was never initialised.
  [[nodiscard]] bool hasReadUnset() const { return HasReadUnset; }
  /// Such a read in the execution whose objects were asked for last.
  [[nodiscard]] const std::optional<UnsetRead> &unsetRead() const { return LatestUnsetRead; }

  // The rest is for the hooks, and runs on the fiber of the thread that called.

  /// Starts an action in `Run.Next`.
  Action &begin(ActionKind Kind, PointId Point) {
    checkStack(Point);
    Run.Next = Action();
    Run.Next.Kind = Kind;
    Run.Next.Point = Point;
    return Run.Next;
  }
  /// Makes sure that the runtime has room for its own frames.
  void checkStack(PointId Point) {
    if (Run.Self->Stack->isBeyondLimit(reinterpret_cast<uintptr_t>(__builtin_frame_address(0))))
      overflowStack(Point);
  }
  [[noreturn]] void overflowStack(PointId Point);
  void countStep(PointId Point) {
    if (++Run.Steps > Limit.MaxSteps || ++TotalSteps % (1U << 20) == 0) [[unlikely]]
      checkSteps(Point);
  }
  /// The thread has just written. Others may now know its memory.
  void notePublication(bool ChangesSomething);
  /// Whether no other thread has ever existed, so that atomics can be plain accesses.
  [[nodiscard]] bool isAlone() const { return Run.Id == ThreadId(0) && Run.State.NumSpawned == 0; }
  [[nodiscard]] bool isLibrary() const { return Code.NumChecks != 0; }
  /// Whether a spec's own code is what runs. It can make no event.
  [[nodiscard]] bool isAside() const { return Aside != nullptr; }
  /// Whether a saved execution is being repeated, which must make the events that it made then.
  [[nodiscard]] bool isReplaying() const { return Replaying; }
  [[nodiscard]] unsigned numThreads() const { return NumThreads; }
  [[nodiscard]] unsigned numClientThreads() const { return NumClientThreads; }

  /// The thread has read a variable, which starts with the bytes of `Word`.
  void noteRead(uintptr_t Address, uint64_t Size, uint64_t Word, PointId Point);
  /// It has read more than a variable. Padding is copied all the time, so this is no use yet.
  void noteCopy(uintptr_t Address, uint64_t Size);
  void noteUnsetRead(PointId Point, const char *Name);

  ThreadId spawn(void (*Entry)(void *), void *Argument, PointId Point);
  void join(ThreadId T, PointId Point);
  void joinAll(ThreadId Parent, PointId Point);
  [[noreturn]] void runClient(const detail::declaration &Declared);
  void observeIdentity(bool ThreadsDiffer);
  /// For an address that the program orders or hashes.
  [[nodiscard]] bool belongsToClientThread(uintptr_t Address) const;
  void giveUpSymmetry();
  uint32_t numberLabel(const char *Label);
  void assume(const char *Assumption);
  void takeEdge(uint32_t Edge, uint64_t Distance) {
    // A spec's own code shows nothing about the library, and a guess may never come true.
    if (!Aside && (Run.Long || !Run.G->hasGuesses())) Edges.take(Edge, Distance, isAlone());
  }
  void noteFrame(uintptr_t Address, uint64_t Size, PointId Origin) {
    if (Frames) Frames->push_back({MemoryObject::Kind::Stack, Address, Size, "", Origin, Run.Id});
  }

  const abi::Module &Code;
  const Limits Limit;
  const size_t NumSites;
  AddressSpace Space;
  AccessLog Log;
  ForwardLog Forward;
  Threads Run;
  IdleLoops Loops;
  RaceDetector Checked;
  Branches Edges;
  Premises Stated;
  ReusePlan Plan;
  Heap Blocks{*this, Plan};
  AddressWatch Watch{*this, Plan};
  IdCollisions Ids{*this};

private:
  friend class ForwardMachine;

  [[nodiscard]] WorkerPool &workers() override { return Workers; }
  void beginSharing() override { NumSharedThreads = NumThreads; }
  void rewind() override { Fibers.reset(); }
  [[nodiscard]] std::string exportFacts() const override;
  [[nodiscard]] bool importFacts(std::string_view Bytes) override;

  [[nodiscard]] std::vector<uint32_t> strategy() const override;
  void adoptStrategy(const std::vector<uint32_t> &Saved) override;
  void carryOverPlan(unsigned NewCheck, const Client &NewCalls);
  void extendPlan();
  void findUnsetRead(ThreadId First);

  static void enterFiber(Transfer From);
  static void onCrash(int Signal, uintptr_t Address);
  void runMain();
  [[noreturn]] void startClient();
  void runCalls();
  void serveCalls();
  void makeCall(PlannedCall Call);
  void blameLock();
  [[nodiscard]] std::vector<MemoryObject> globalsAndBlocks() const;
  void checkSteps(PointId Point);

  static inline Machine *Current = nullptr;
  Scheduler Fibers;
  ForwardMachine Stepping{*this};
  CrashGuard Guard;
  ForkedWorkerPool Workers;
  std::function<bool()> Interrupted;
  uint64_t TotalSteps = 0;

  unsigned Check = 0;
  const Client *Calls = nullptr;
  /// The client that `Plan` is for.
  Client PlannedFor;
  bool Replaying = false;
  /// Whether a copy may have taken garbage to bytes that count as written.
  bool CopiedGarbage = false;
  bool HasReadUnset = false;
  std::optional<UnsetRead> LatestUnsetRead;
  unsigned NumClientThreads = 0;
  unsigned NumThreads = 0, NumSharedThreads = 0;
  bool Symmetric = false;
  std::array<ThreadId, MaxThreads> Leaders{};
  const detail::declaration *Declaration = nullptr;
  std::vector<const detail::op_declaration *> Ops;
  LibraryInfo Library;
  /// The variable that critical sections access.
  uintptr_t Guarded = 0;
  const std::function<void()> *Aside = nullptr;
  /// For each check.
  std::vector<Traits> Learned;
  std::vector<std::string> Assumptions, Labels;
  /// Collects frames while `objects` replays.
  std::vector<MemoryObject> *Frames = nullptr;
};

} // namespace unfence

#endif
