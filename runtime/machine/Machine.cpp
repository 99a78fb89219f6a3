// Starts the program's threads, and plays the client of a library check.
#include "runtime/machine/Machine.h"

#include "checker/base/Bytes.h"
#include "runtime/machine/SpecCallbacks.h"

#include <algorithm>

namespace unfence {

Machine::Machine(const abi::Module &Code, const Settings &Options, size_t NumSites,
                 std::function<bool()> Interrupted)
    : Code(Code), Limit(Options.Limit), NumSites(NumSites), Space(Code, Limit), Log(Space),
      Forward(Log), Loops(Space, Log, Run), Checked(Space, Log, Forward, Run, Loops), Edges(Code),
      Fibers(Space, Log, Run, Limit, enterFiber), Guard(onCrash), Workers(Options.Jobs),
      Interrupted(std::move(Interrupted)), Learned(std::max<size_t>(Code.NumChecks, 1)) {
  Current = this;
  Run.BreakAtFault = Options.BreakAtFault;
}

Machine::~Machine() { Current = nullptr; }

Action Machine::resume(Graph &G, EventId Latest) {
  Fibers.resume(G, Latest);
  extendPlan();
  if (Run.Next.Kind == ActionKind::Halt) blameLock();
  // A thread of the support library has a loop before its first line.
  if (Run.Next.Kind == ActionKind::Spin && Run.Next.Point != PointId())
    Stated.add(Premise::NoStarvation);
  return Run.Next;
}

/// Waiting until a thread stops lets one restart serve for all that it found.
void Machine::extendPlan() {
  if (!Watch.hasNews()) return;
  Watch.extendPlan();
  Run.prepareFault(Fault::Kind::Restart, {}, "");
  Run.Next.Kind = ActionKind::Halt;
}

/// What a restart has learned must last, but the blocks of one client say nothing about another's.
void Machine::carryOverPlan(unsigned NewCheck, const Client &NewCalls) {
  Watch.beginExploration();
  if (!Stepping.isSettled()) {
    Ids.forgetHashes();
    CopiedGarbage = false;
  }
  if (Replaying) return;
  if (NewCheck != Check) {
    Plan = {};
    Ids.setHashed(false);
  }
  const auto Key = [](const PlannedCall &Call) {
    return std::tuple(Call.Op, Call.Argument, Call.Thread);
  };
  if (std::ranges::equal(NewCalls, PlannedFor, {}, Key, Key)) return;
  Plan.forgetBlocks();
  PlannedFor = NewCalls;
}

/// In a strategy, ends the part that is about loops. No point has this number.
constexpr uint32_t EndOfLoops = UINT32_MAX;

std::vector<uint32_t> Machine::strategy() const {
  std::vector<uint32_t> Words = Loops.strategy(), Reuse;
  Plan.save(Reuse, Space.arena(ThreadId(0)).Tls);
  if (Reuse.empty() && !Ids.areHashed()) return Words;
  Words.insert(Words.end(), {EndOfLoops, Ids.areHashed()});
  Words.insert(Words.end(), Reuse.begin(), Reuse.end());
  return Words;
}

void Machine::adoptStrategy(const std::vector<uint32_t> &Saved) {
  Replaying = true;
  const auto End = std::ranges::find(Saved, EndOfLoops);
  Loops.adoptStrategy({Saved.begin(), End});
  const std::span Rest(End, Saved.end());
  Ids.setHashed(Rest.size() >= 2 && Rest[1] != 0);
  Plan.restore(Rest.subspan(std::min<size_t>(Rest.size(), 2)), Space.arena(ThreadId(0)).Tls);
}

std::vector<std::string> Machine::assumptions() const {
  std::vector<std::string> All = Assumptions;
  Premises Own = Stated;
  if (isLibrary() && traits().ThreadsHaveIdentity) Own.add(Premise::NewThreadIds);
  Own.appendTo(All);
  return All;
}

/// A race in a critical section is the fault of the lock.
void Machine::blameLock() {
  if (!Run.Why.IsRace || Run.Why.Access->Address != Guarded) return;
  Run.Why.Violated = ViolationKind::Refinement;
  Run.Why.Message = "two critical sections overlap, or the unlock that ends one does not "
                    "synchronise with the lock that starts the other";
}

std::vector<std::string> Machine::libraryChecks() const {
  std::vector<std::string> Names;
  for (const abi::Check &Entry : std::span(Code.Checks, Code.NumChecks))
    Names.emplace_back(Entry.Name);
  return Names;
}

void Machine::select(unsigned NewCheck, const Client &NewCalls, bool UseSymmetry) {
  Current = this;
  Fibers.reset();
  Checked.forgetLocations();
  Edges.begin(false);
  Assumptions.clear();
  Stated = {};
  carryOverPlan(NewCheck, NewCalls);
  if (isLibrary() && Code.Main)
    assume("main() was not run, and relies on nothing more than the checks do");
  for (Thread &T : Run.All) T.Children.resize(T.Settled.NumSpawned);
  Check = NewCheck;
  Calls = &NewCalls;
  // The plan names the blocks of particular threads.
  Symmetric = UseSymmetry && Plan.numPairs() == 0;
  // A window has the threads of the calls that led to it.
  if (!Stepping.isSettled()) NumClientThreads = Calls->empty() ? 0 : indexOf(Calls->back().Thread);
  NumThreads = Stepping.isSettled() ? Stepping.numSettledThreads() : NumClientThreads + 1;

  std::array<std::vector<std::pair<unsigned, int>>, MaxThreads> OpsOf;
  for (const PlannedCall &Call : *Calls)
    OpsOf[indexOf(Call.Thread)].emplace_back(Call.Op, Call.Inspected ? Call.Argument : 0);
  for (unsigned T = 0; T < MaxThreads; ++T) {
    const bool Alike = Symmetric && T > 1 && T <= NumClientThreads && OpsOf[T] == OpsOf[T - 1];
    Leaders[T] = Alike ? Leaders[T - 1] : ThreadId(T);
  }
  Loops.beginExploration(Leaders);
}

std::optional<ThreadId> Machine::siblingOf(ThreadId T) const {
  return Leaders[indexOf(T)] == T ? std::nullopt : std::optional(ThreadId(indexOf(T) - 1));
}

std::vector<MemoryObject> Machine::objects(const Graph &G) {
  const Fault Why = Run.Why;
  const ThreadId Last = Run.Id;
  std::vector<MemoryObject> Result;
  Frames = &Result;
  Fibers.replayAll(G);
  Frames = nullptr;
  Run.Why = Why;

  // Of the frames that have had an address, the latest is the best guess.
  std::vector<MemoryObject> All = std::exchange(Result, {});
  for (auto Frame = All.rbegin(); Frame != All.rend() && Result.size() < 4096; ++Frame)
    if (std::ranges::none_of(Result, [&](const MemoryObject &Later) {
          return Later.Address < Frame->Address + Frame->Size &&
                 Frame->Address < Later.Address + Later.Size;
        }))
      Result.push_back(*Frame);
  std::ranges::move(globalsAndBlocks(), std::back_inserter(Result));
  findUnsetRead(Last);
  return Result;
}

/// The thread that ran last is the likeliest to have failed for it.
void Machine::findUnsetRead(ThreadId First) {
  LatestUnsetRead.reset();
  for (unsigned I = 0; I < NumThreads && !LatestUnsetRead; ++I)
    if (const ThreadState &State = Run.stateOf(ThreadId((indexOf(First) + I) % NumThreads));
        State.UnsetName)
      LatestUnsetRead = {State.UnsetPoint, State.UnsetName};
}

void Machine::noteRead(uintptr_t Address, uint64_t Size, uint64_t Word, PointId Point) {
  const uint64_t InWord = std::min(Size, 8 - Address % 8);
  if (((Word ^ GarbageWord) & expand((1U << InWord) - 1)) != 0) return;
  // Fewer bytes can have that value by chance.
  if ((CopiedGarbage && InWord >= sizeof(int)) || Checked.isUnset(Address, InWord))
    noteUnsetRead(Point, "");
}

void Machine::noteCopy(uintptr_t Address, uint64_t Size) {
  for (uintptr_t At = alignUp(Address, sizeof(int));
       !CopiedGarbage && At + sizeof(int) <= Address + Size; At += sizeof(int))
    CopiedGarbage = std::memcmp(pointerTo<void>(At), &GarbageWord, sizeof(int)) == 0 &&
                    Checked.isUnset(At, sizeof(int));
}

void Machine::noteUnsetRead(PointId Point, const char *Name) {
  Stated.add(Premise::FixedGarbage);
  HasReadUnset = true;
  Run.State.UnsetPoint = Point;
  Run.State.UnsetName = Name;
}

std::vector<MemoryObject> Machine::globalsAndBlocks() const {
  using Kind = MemoryObject::Kind;
  std::vector<MemoryObject> Result;
  for (const abi::Global &Variable : Space.globals())
    Result.push_back({Kind::Global,
                      reinterpret_cast<uintptr_t>(Variable.Address),
                      Variable.Size,
                      Variable.Name,
                      {},
                      {}});
  for (unsigned I = 0; I < NumThreads; ++I) {
    const auto T = ThreadId(I);
    if (Code.TlsSize != 0)
      Result.push_back({Kind::ThreadLocal, Space.arena(T).Tls, Code.TlsSize, "", {}, T});
    for (const HeapBlock &Block : std::span(Run.All[I].Blocks).first(Run.stateOf(T).NumBlocks))
      Result.push_back({Kind::Heap, Block.Address, Block.Size, "", Block.Origin, T});
  }
  return Result;
}

std::string Machine::exportFacts() const {
  std::string Bytes;
  pack(Bytes, NumThreads);
  pack(Bytes, Labels.empty());
  pack(Bytes, assumptions());
  Loops.exportFootprints(Bytes);
  return Bytes;
}

bool Machine::importFacts(std::string_view Bytes) {
  // Workers that number a new thread each in their own way do not walk the same tree.
  if (unpack<unsigned>(Bytes) != NumSharedThreads || !unpack<bool>(Bytes)) return false;
  for (const std::string &Assumption : unpack<std::vector<std::string>>(Bytes))
    assume(Assumption.c_str());
  return Loops.importFootprints(Bytes);
}

void Machine::onCrash(int Signal, uintptr_t Address) {
  if (!Current || !Current->Fibers.isInFiber()) return;
  Threads &Run = Current->Run;
  const auto Point = PointId(__unfence_caller);
  if (Signal == SIGSEGV && Run.Self->Stack->isBeyondLimit(Address)) Current->overflowStack(Point);
  if (Signal == SIGFPE)
    Run.violate(ViolationKind::Assertion, Point, "an integer division overflows or is by zero");
  if (Signal == SIGILL || Signal == SIGTRAP)
    Run.violate(ViolationKind::Assertion, Point, "the program runs into a trap");
  Run.violate(ViolationKind::InvalidAccess, Point, "the program crashes on an invalid address");
}

void Machine::overflowStack(PointId Point) {
  Run.exceed(Point, "used", Limit.MaxStackKiB, "KiB of stack", "--max-stack");
}

void Machine::checkSteps(PointId Point) {
  checkStack(Point);
  if (Run.Steps > Limit.MaxSteps)
    Run.exceed(Point, "ran", Limit.MaxSteps, "loop iterations without an atomic operation",
               "--max-steps");
  if (Interrupted()) Run.restart();
}

void Machine::enterFiber(Transfer From) {
  Machine &M = current();
  M.Run.Scheduler = From.fctx;
  if (M.Aside) {
    (*M.Aside)();
  } else if (M.Run.Id == ThreadId(0)) {
    M.runMain();
  } else {
    if (indexOf(M.Run.Id) <= M.NumClientThreads) {
      M.Run.Long ? M.serveCalls() : M.runCalls();
    } else {
      const Action &Spawn =
          M.Run.Long ? *M.Run.Long->Done : M.Run.G->actionOf((*M.Run.G)[M.Run.Latest->Source]);
      pointerTo<void(void *)>(Spawn.Operand)(pointerTo<void>(Spawn.Expected));
    }
    if (M.Code.ThreadEnd) M.Code.ThreadEnd();
  }
  __unfence_thread_exit();
}

void Machine::runMain() {
  if (Stepping.isSettled()) startClient();
  Ids.choosePattern();
  if (Code.Init) Code.Init();
  if (isLibrary()) return Code.Checks[Check].Run();
  static std::array<char, 5> Name = {"main"};
  static std::array<char *, 2> Arguments = {Name.data(), nullptr};
  const int Status = Code.Main(1, Arguments.data(), &Arguments[1]);
  if (Code.ProgramEnd) Code.ProgramEnd(Status);
}

void Machine::runClient(const detail::declaration &Declared) {
  checkStack({});
  Declaration = &Declared;
  Guarded = reinterpret_cast<uintptr_t>(Declared.guarded);
  Ops.clear();
  Library = {
      .Ops = {}, .Spec = Declared.spec.name, .SpecOptions = {}, .HasSetup = Declared.has_setup};
  for (const detail::op_declaration *Op = Declared.ops; Op; Op = Op->next) {
    Ops.push_back(Op);
    Library.Ops.push_back({Op->name, Op->takes_value, ResultType(Op->returns), Op->thread});
  }
  for (const detail::spec_option &Option : std::span(Declared.spec.options, Declared.spec.count))
    Library.SpecOptions[Option.name] = Option.value;
  bindCallbacks(*this, Declared, Library);
  startClient();
}

void Machine::startClient() {
  for (unsigned T = 1; T <= NumClientThreads; ++T) {
    // A thread without a call in a window lives on, and so runs no thread-local destructor.
    if (!Run.Long && std::ranges::count(*Calls, ThreadId(T), &PlannedCall::Thread) == 0) continue;
    begin(ActionKind::Spawn, {}).Argument = T;
    Run.yield();
  }
  __unfence_thread_exit();
}

void Machine::runCalls() {
  bool IsFirst = true;
  for (const PlannedCall &Call : *Calls) {
    if (Call.Thread != Run.Id) continue;
    if (!std::exchange(IsFirst, false)) {
      begin(ActionKind::Call, {});
      Run.yield();
    }
    makeCall(Call);
  }
}

/// The client of a long run decides on each call when the thread is ready for it.
void Machine::serveCalls() {
  while (true) {
    Forward.compact(Run.Id);
    Run.State.NumSpuriousWakeUps = 0;
    begin(ActionKind::Call, {});
    Run.yield();
    if (!Run.Long->Call) return;
    makeCall(*Run.Long->Call);
  }
}

void Machine::makeCall(PlannedCall Call) {
  const detail::op_declaration &Op = *Ops[Call.Op];
  const detail::call_result Result = Op.invoke(Op.function, Declaration->object, Call.Argument);
  const Returned::Kind Kind = kindOf(Op.returns, Result);
  if (Call.Enters != Section::None && (Kind != Returned::Kind::Bool || Result.value != 0)) {
    // Sections race on this variable unless the lock both excludes and synchronises.
    if (Call.Enters == Section::Shared)
      Checked.read(Guarded, sizeof(int), {});
    else
      Checked.write(Guarded, sizeof(int), {});
    Ops[Call.Unlock]->invoke(Ops[Call.Unlock]->function, Declaration->object, 0);
  }
  Action &Return = begin(ActionKind::Return, {});
  Return.Argument = static_cast<uint32_t>(Kind);
  Return.Operand = Result.value;
  Run.yield();
}

ActionKind Machine::runAside(const std::function<void()> &Work, Fault &Why) {
  Aside = &Work;
  Machine *const Selected = std::exchange(Current, this);
  const ActionKind End = Fibers.runAside(Why);
  Current = Selected;
  Aside = nullptr;
  return End;
}

void Machine::notePublication(bool ChangesSomething) {
  ThreadState &State = Run.State;
  State.endFreshness();
  ++State.NumWrites;
  if (ChangesSomething) ++State.NumChanges;
}

ThreadId Machine::spawn(void (*Entry)(void *), void *Argument, PointId Point) {
  Action &Spawn = begin(ActionKind::Spawn, Point);
  std::vector<ThreadId> &Children = Run.Self->Children;
  if (Run.State.NumSpawned == Children.size()) {
    if (NumThreads == MaxThreads)
      Run.halt(Fault::Kind::Limit, Point,
               "the program starts more than 31 threads; no flag raises this limit");
    Children.push_back(ThreadId(NumThreads++));
  }
  const ThreadId Child = Children[Run.State.NumSpawned];
  Spawn.Argument = indexOf(Child);
  Spawn.Operand = reinterpret_cast<uintptr_t>(Entry);
  Spawn.Expected = reinterpret_cast<uintptr_t>(Argument);
  // Helper threads are numbered as they come, which a swap of their parents would not respect.
  if (Run.Id != ThreadId(0)) giveUpSymmetry();
  Run.yield();
  ++Run.State.NumSpawned;
  notePublication(true);
  return Child;
}

void Machine::join(ThreadId T, PointId Point) {
  if (indexOf(T) >= NumThreads || T == Run.Id)
    Run.violate(ViolationKind::Assertion, Point,
                "a thread joins itself, or one that never started");
  begin(ActionKind::Join, Point).Argument = indexOf(T);
  Run.yield();
  ++Run.State.NumChanges;
}

/// A thread's children are known once it has ended.
void Machine::joinAll(ThreadId Parent, PointId Point) {
  if (Run.Long) Run.halt(Fault::Kind::Unsupported, Point, "a library call that ends the program");
  if (Parent != Run.Id &&
      !(Run.G->hasEnded(Parent) && Run.G->last(Parent).isIn(Run.Latest->HappensBefore)))
    join(Parent, Point);
  for (unsigned I = 0; I < Run.stateOf(Parent).NumSpawned; ++I)
    joinAll(Run.All[indexOf(Parent)].Children[I], Point);
}

void Machine::observeIdentity(bool ThreadsDiffer) {
  if (Run.Id == ThreadId(0) || indexOf(Run.Id) > NumClientThreads) return;
  Traits &Known = Learned[Check];
  const bool IsNews = !Known.ThreadsHaveIdentity || (ThreadsDiffer && !Known.ThreadsDiffer);
  Known.ThreadsHaveIdentity = true;
  Known.ThreadsDiffer |= ThreadsDiffer;
  if (IsNews) Run.restart();
}

bool Machine::belongsToClientThread(uintptr_t Address) const {
  return Space.isInArena(Address) && indexOf(Space.ownerOf(Address)) - 1 < NumClientThreads;
}

void Machine::giveUpSymmetry() {
  if (Symmetric && NumClientThreads > 1 && !std::exchange(Learned[Check].ThreadsDiffer, true))
    Run.restart();
}

uint32_t Machine::numberLabel(const char *Label) {
  const auto Number = static_cast<uint32_t>(std::ranges::find(Labels, Label) - Labels.begin());
  if (Number == Labels.size()) Labels.emplace_back(Label);
  return Number;
}

void Machine::assume(const char *Assumption) {
  if (std::ranges::count(Assumptions, Assumption) == 0) Assumptions.emplace_back(Assumption);
}

} // namespace unfence
