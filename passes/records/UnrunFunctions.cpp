// Finds the functions and template instances that no check ran, and the orders that they rely on.
#include "passes/records/UnrunFunctions.h"

namespace unfence {
namespace {

using Role = FunctionTraits::Role;

class UnrunFinder {
public:
  explicit UnrunFinder(const CoveredProgram &Program)
      : Program(Program), Code(Program.Code), Callers(Code.Bodies.size()) {
    for (const FunctionDefinition &Definition : Code.Definitions) Runs.push_back(count(Definition));
    for (uint32_t Index = 0; Index < Code.Bodies.size(); ++Index) {
      const FunctionBody &Body = Code.Bodies[Index];
      for (const uint32_t Callee : Body.Callees)
        if (!Body.HasInstances) Callers[Callee].push_back(Index);
      if (Body.Traits.Is == Role::Constructor && ranOnlyInSetUp(Body))
        BuiltInSetUp.insert(Body.Traits.Class);
    }
    findLiveBodies();
  }

  std::vector<UncheckedCode> find() const {
    std::vector<UncheckedCode> Found;
    for (uint32_t Index = 0; Index < Code.Definitions.size(); ++Index) {
      const FunctionDefinition &Definition = Code.Definitions[Index];
      const std::vector<uint32_t> Unrun = unrunBodiesOf(Definition, Runs[Index]);
      if (Unrun.empty() && Runs[Index].Concurrently) continue;
      UncheckedCode Unchecked = describe(Definition, Runs[Index]);
      Unchecked.Needs = Unrun.empty() ? ownSitesOf(Definition) : needsOf(Unrun);
      if (!Unchecked.Needs.empty()) Found.push_back(std::move(Unchecked));
    }
    return Found;
  }

private:
  /// Numbers of instances.
  struct RunCount {
    size_t Written = 0, AtAll = 0, Concurrently = 0;
  };

  RunCount count(const FunctionDefinition &Definition) const {
    RunCount Count;
    for (const uint32_t Body : Definition.Bodies) Count.Written += !Code.Bodies[Body].HasInstances;
    for (const uint32_t Edge : Definition.EntryEdges) {
      Count.AtAll += Program.Ran.Edges[Edge];
      Count.Concurrently += Program.Ran.ConcurrentEdges[Edge];
    }
    // A function that starts the threads is entered before there are any.
    const auto Exercised = [&](SiteId Site) { return Program.Ran.Sites[indexOf(Site)]; };
    if (Count.Concurrently < Count.AtAll &&
        (Program.effectsOf(Definition.Effects).Spawns ||
         (!Count.Concurrently && std::ranges::any_of(Definition.Sites, Exercised))))
      Count.Concurrently = Count.AtAll;
    return Count;
  }

  bool ranOnlyInSetUp(const FunctionBody &Body) const {
    return Runs[Body.Definition].AtAll && !Runs[Body.Definition].Concurrently;
  }

  /// Whether it is no part of the code that threads share. The constructor and destructor of a
  /// shared object are not, but those of a guard, which works on another object's atomics, are.
  bool isExempt(const FunctionBody &Body) const {
    const FunctionTraits &Traits = Body.Traits;
    if (Traits.Is == Role::Ordinary) return false;
    if (Traits.Is == Role::Main) return !Runs[Body.Definition].AtAll;
    if (Traits.Is == Role::Scaffolding) return true;
    return !Runs[Body.Definition].Concurrently &&
           (Traits.ClassHoldsAtomic || BuiltInSetUp.contains(Traits.Class));
  }

  /// A body is live unless only exempt code can lead to it.
  void findLiveBodies() {
    std::vector<uint32_t> Pending;
    for (uint32_t Index = 0; Index < Code.Bodies.size(); ++Index) {
      const FunctionBody &Body = Code.Bodies[Index];
      const RunCount &Count = Runs[Body.Definition];
      const bool IsOffered = Body.Traits.IsPublic && (!Body.Traits.IsInstance || !Count.AtAll);
      if (IsOffered || !Body.HasCallers || Count.Concurrently >= Count.Written)
        Pending.push_back(Index);
    }
    while (!Pending.empty()) {
      const uint32_t Index = Pending.back();
      Pending.pop_back();
      const FunctionBody &Body = Code.Bodies[Index];
      if (Live[Index] || Body.HasInstances || isExempt(Body)) continue;
      Live.set(Index);
      Pending.insert(Pending.end(), Body.Callees.begin(), Body.Callees.end());
    }
  }

  /// Whether a constructor is all that leads here.
  bool servesConstructor(uint32_t Index, Bits &Seen) const {
    if (Seen[Index] || Code.Bodies[Index].Traits.Is == Role::Constructor) return true;
    Seen.set(Index);
    bool IsCalled = false;
    for (const uint32_t Caller : Callers[Index]) {
      if (!Runs[Code.Bodies[Caller].Definition].AtAll) continue;
      if (!servesConstructor(Caller, Seen)) return false;
      IsCalled = true;
    }
    return IsCalled;
  }

  /// Tells an `init` from a `push` that the set-up happens to call.
  bool isInitialiser(uint32_t Index) const {
    if (Bits Seen; servesConstructor(Index, Seen)) return true;
    const auto Releases = [&](uint32_t Compiled) {
      const std::optional<SiteId> Site = Code.Atomics[Compiled].Site;
      return Site && Program.Info.Sites[indexOf(*Site)].Rules.Written == MemoryOrder::Release;
    };
    return std::ranges::all_of(Code.Bodies[Index].Atomics, [&](const WrittenAtomic &Atomic) {
      return Atomic.Op == Operation::Store && std::ranges::none_of(Atomic.Compiled, Releases);
    });
  }

  /// A private function that only unrun functions call is reported as a part of those.
  bool standsAlone(uint32_t Index) const {
    const FunctionBody &Body = Code.Bodies[Index];
    return Body.Traits.IsPublic || !Body.HasCallers || Runs[Body.Definition].AtAll ||
           std::ranges::any_of(Callers[Index], [&](uint32_t Caller) {
             return Runs[Code.Bodies[Caller].Definition].AtAll > 0;
           });
  }

  /// Whether a site ran in one compiled instance and not in another.
  bool hasUnrunInstance(SiteId Id) const {
    const auto Ran = [&](PointId Point) {
      return Program.Ran.Orders[orderIndexOf(Point, false)] ||
             Program.Ran.Orders[orderIndexOf(Point, true)];
    };
    const SiteInfo &Site = Program.Info.Sites[indexOf(Id)];
    return Program.Ran.Sites[indexOf(Id)] && !Site.Offered &&
           std::ranges::any_of(Site.Instances, [&](const auto &Instance) {
             return std::ranges::none_of(Instance.second, Ran);
           });
  }

  /// Instances are only counted, so if one did not run, all of them are returned.
  std::vector<uint32_t> unrunBodiesOf(const FunctionDefinition &Definition,
                                      const RunCount &Count) const {
    std::vector<uint32_t> Bodies;
    for (const uint32_t Index : Definition.Bodies) {
      const FunctionBody &Body = Code.Bodies[Index];
      if (Live[Index] && Body.Traits.Is != Role::Main && standsAlone(Index) &&
          !(ranOnlyInSetUp(Body) && isInitialiser(Index)))
        Bodies.push_back(Index);
    }
    if (Count.Concurrently < Bodies.size()) return Bodies;
    const bool MissesInstance =
        Bodies.size() == Count.Written && Count.Concurrently < Definition.EntryEdges.size() &&
        std::ranges::any_of(Definition.Sites, [&](SiteId Id) { return hasUnrunInstance(Id); });
    return MissesInstance ? Bodies : std::vector<uint32_t>();
  }

  static UncheckedCode describe(const FunctionDefinition &Definition, const RunCount &Count) {
    UncheckedCode Unchecked;
    Unchecked.What = UncheckedCode::Kind::Function;
    Unchecked.Point = Definition.Point;
    Unchecked.Name = Definition.Name;
    const std::string Name = "'" + Definition.Name + "'";
    if (Count.Concurrently) {
      Unchecked.Cause = "no check runs one of the instances of " + Name;
      Unchecked.HowToReach = "check the template with each set of arguments that the program uses";
    } else if (Count.AtAll) {
      Unchecked.Cause = Name + " runs only before the threads start";
      Unchecked.HowToReach = "call it from an op or a thread of a check";
    } else {
      Unchecked.Cause = "no check calls " + Name;
      Unchecked.HowToReach = "call it from an op or a thread of a check";
    }
    return Unchecked;
  }

  /// These stay in any case. Listing them lets the report name the function that they lie in.
  std::vector<UncheckedCode::Need> ownSitesOf(const FunctionDefinition &Definition) const {
    std::vector<UncheckedCode::Need> Needs;
    for (const SiteId Site : Definition.Sites)
      if (!Program.Ran.Sites[indexOf(Site)])
        Needs.push_back({Site, Program.Info.Sites[indexOf(Site)].Rules.Written});
    return Needs;
  }

  bool isReal(const WrittenAtomic &Atomic) const {
    return !Atomic.IsGuess || Atomic.Op == Operation::Fence ||
           std::ranges::any_of(Code.Atomics, [&](const CompiledAtomic &Other) {
             return Other.Op != Operation::Fence && Other.Fields.overlaps(Atomic.Fields);
           });
  }

  std::vector<UncheckedCode::Need> needsOf(std::vector<uint32_t> Pending) const {
    KeptOrders Kept(Program);
    std::vector<const WrittenAtomic *> Reached;
    bool Writes = false, Frees = false;
    for (Bits Seen; !Pending.empty();) {
      const uint32_t Index = Pending.back();
      Pending.pop_back();
      if (Seen[Index]) continue;
      Seen.set(Index);
      const FunctionBody &Body = Code.Bodies[Index];
      const FunctionDefinition &Definition = Code.Definitions[Body.Definition];
      Pending.insert(Pending.end(), Body.Callees.begin(), Body.Callees.end());
      if (Body.HasInstances)
        Pending.insert(Pending.end(), Definition.Bodies.begin(), Definition.Bodies.end());
      Frees |= Body.Traits.Frees;
      for (const WrittenAtomic &Atomic : Body.Atomics) {
        if (!isReal(Atomic)) continue;
        Reached.push_back(&Atomic);
        Writes |= isWrite(Atomic.Op);
      }
      if (!Runs[Body.Definition].Concurrently)
        for (const SiteId Site : Definition.Sites)
          if (!Program.Ran.Sites[indexOf(Site)]) Kept.keepSite(Site);
    }

    for (const WrittenAtomic *Atomic : Reached) {
      const bool IsFence = Atomic->Op == Operation::Fence;
      for (const uint32_t Compiled : Atomic->Compiled)
        Kept.keep(Compiled, IsFence ? MemoryOrder::SeqCst : MemoryOrder::AcqRel);
      if (!IsFence)
        Kept.keepFields(Atomic->Fields,
                        Writes || Frees ? MemoryOrder::SeqCst : MemoryOrder::Release);
    }
    if (Frees) Kept.keepProtocol();
    return Kept.needs();
  }

  const CoveredProgram &Program;
  const CodeMap &Code;
  /// By definition.
  std::vector<RunCount> Runs;
  /// By body.
  std::vector<std::vector<uint32_t>> Callers;
  Bits Live;
  /// The classes with a constructor that ran only before the threads started.
  std::set<DeclKey> BuiltInSetUp;
};

} // namespace

std::vector<UncheckedCode> findUnrunFunctions(const CoveredProgram &Program) {
  return UnrunFinder(Program).find();
}

} // namespace unfence
