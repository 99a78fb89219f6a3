// Works out which orders the code that no check ran could rely on.
#include "passes/records/Reliance.h"

#include "passes/records/UnrunFunctions.h"

#include <tuple>

namespace unfence {
namespace {

bool ranConcurrently(const BranchTest &Test, const Coverage &Ran) {
  for (uint32_t Edge = Test.FirstEdge; Edge < Test.EndEdge; ++Edge)
    if (Ran.ConcurrentEdges[Edge]) return true;
  return false;
}

/// The branch that starts the first thread can only be taken before there is one.
bool wasTaken(const CoveredProgram &Program, const Outcome &Way) {
  return Program.Ran.ConcurrentEdges[Way.Edge] ||
         (Program.Ran.Edges[Way.Edge] && Program.effectsOf(Way.Behind).Spawns);
}

bool hasSeqCstFence(const CoveredProgram &Program, const Effects &Code) {
  return std::ranges::any_of(Code.Atomics, [&](uint32_t Index) {
    const CompiledAtomic &Atomic = Program.Code.Atomics[Index];
    return Atomic.Op == Operation::Fence &&
           (!Atomic.Site ||
            Program.Info.Sites[indexOf(*Atomic.Site)].Rules.Written == MemoryOrder::SeqCst);
  });
}

/// In `lock(); if (rare) ++count; unlock();` the lock neither decides the branch nor lies behind
/// it. So the reads before a branch keep their acquire, and the writes after it their release.
void keepSurroundings(const CoveredProgram &Program, const Effects &Before, const Effects &After,
                      bool AsWritten, KeptOrders &Kept) {
  const auto Keep = [&](const Effects &Side, bool (*Counts)(Operation), MemoryOrder Own,
                        MemoryOrder Partner) {
    for (const uint32_t Index : Side.Atomics) {
      const CompiledAtomic &Atomic = Program.Code.Atomics[Index];
      if (Atomic.Op == Operation::Fence || !Program.wasExercised(Atomic) ||
          !Program.isSignal(Atomic.Fields))
        continue;
      if (AsWritten) Kept.keepFields(Atomic.Fields, MemoryOrder::SeqCst);
      if (!Counts(Atomic.Op)) continue;
      Kept.keep(Index, Own);
      Kept.keepFields(Atomic.Fields, Partner);
    }
  };
  Keep(Before, isRead, MemoryOrder::Acquire, MemoryOrder::Release);
  Keep(After, isWrite, MemoryOrder::Release, MemoryOrder::Acquire);
}

std::vector<UncheckedCode::Need> needsOf(const CoveredProgram &Program, const BranchTest &Test,
                                         const Outcome &Way) {
  const Effects Behind = Program.effectsOf(Way.Behind), Skipped = Program.effectsOf(Way.Skipped);
  const Effects After = Program.effectsOf(Test.After);
  KeptOrders Kept(Program);
  Kept.keepFieldsOf(Program.effectsOf(Test.Condition).Atomics);
  Kept.keepFieldsOf(Program.effectsOf(Way.Inputs).Atomics);
  Kept.keepFieldsOf(Behind.Atomics);
  if (Behind.isVisible()) Kept.keepFieldsOf(Program.effectsOf(Test.Guards).Atomics);
  // On the way that was checked, a skipped operation may have done the work of another.
  if (Behind.isVisible() || (!Skipped.Atomics.empty() && After.isVisible()))
    keepSurroundings(Program, Program.effectsOf(Test.Before), After,
                     hasSeqCstFence(Program, Behind) || hasSeqCstFence(Program, Skipped), Kept);
  if (Behind.Frees) Kept.keepProtocol();
  return Kept.needs();
}

void addUntakenBranches(const CoveredProgram &Program, std::vector<UncheckedCode> &Found) {
  for (const BranchTest &Test : Program.Code.Tests) {
    if (!ranConcurrently(Test, Program.Ran)) continue;
    for (const Outcome &Way : Test.Outcomes) {
      if (wasTaken(Program, Way)) continue;
      UncheckedCode &Unchecked = Found.emplace_back();
      Unchecked.What = UncheckedCode::Kind::Branch;
      Unchecked.Point = Test.Point;
      Unchecked.Cause = Test.IsSwitch ? "no check takes " + Way.Label + " of this switch"
                                      : "no check " + Way.Label;
      if (Program.Ran.SampledEdges[Way.Edge])
        Unchecked.Cause += ", except in a sampled run";
      else if (Program.Ran.Edges[Way.Edge])
        Unchecked.Cause += " once the threads have started";
      Unchecked.HowToReach =
          "add a check that gets there, with a smaller size or threshold if one is in the way";
      Unchecked.Needs = needsOf(Program, Test, Way);
    }
  }
}

void addUnsharedAtomics(const CoveredProgram &Program, std::vector<UncheckedCode> &Found) {
  std::map<SiteId, std::vector<uint32_t>> Unshared;
  for (uint32_t Index = 0; Index < Program.Code.Atomics.size(); ++Index) {
    const CompiledAtomic &Atomic = Program.Code.Atomics[Index];
    if (!Atomic.Site || Atomic.Op == Operation::Fence || !Program.wasExercised(Atomic)) continue;
    const uint32_t Site = indexOf(*Atomic.Site);
    const Bits &Shared = Program.Ran.SharedSites;
    if (!Shared[Site] && !(Atomic.Op == Operation::Cas && Shared[Site + 1]))
      Unshared[*Atomic.Site].push_back(Index);
  }
  for (const auto &[Site, Atomics] : Unshared) {
    KeptOrders Kept(Program);
    for (const uint32_t Index : Atomics) {
      Kept.keep(Index, MemoryOrder::SeqCst);
      Kept.keepHandOver(Index);
    }
    const std::string &Object = Program.Info.Sites[indexOf(Site)].Object;
    UncheckedCode &Unchecked = Found.emplace_back();
    Unchecked.What = UncheckedCode::Kind::Unshared;
    Unchecked.Point = Program.Code.Atomics[Atomics.front()].Point;
    Unchecked.Cause =
        "no two threads share " + (Object.empty() ? "this atomic" : "'" + Object + "'");
    Unchecked.HowToReach = "add a check in which two threads use the same one";
    Unchecked.Needs = Kept.needs();
  }
}

/// Both lists are in order of site.
void addNeeds(std::vector<UncheckedCode::Need> &Needs,
              const std::vector<UncheckedCode::Need> &More) {
  for (const UncheckedCode::Need &Need : More) {
    auto It = std::ranges::lower_bound(Needs, Need.Site, {}, &UncheckedCode::Need::Site);
    if (It != Needs.end() && It->Site == Need.Site)
      It->AtLeast = strongerOf(It->AtLeast, Need.AtLeast);
    else
      Needs.insert(It, Need);
  }
}

} // namespace

std::vector<UncheckedCode> findUncheckedCode(const ProgramInfo &Program, const Coverage &Ran) {
  const CoveredProgram Covered(Program, Ran);
  std::vector<UncheckedCode> Found = findUnrunFunctions(Covered);
  addUntakenBranches(Covered, Found);
  addUnsharedAtomics(Covered, Found);

  // The instances of a template each have their own branches, but share one note.
  std::map<std::tuple<std::string, unsigned, unsigned, std::string>, UncheckedCode> ByPlace;
  for (const UncheckedCode &Next : Found) {
    if (Next.Needs.empty()) continue;
    const std::vector<Frame> &Frames = Program.Points[indexOf(Next.Point)].Frames;
    const SourceLocation At = Frames.empty() ? SourceLocation() : Frames.front().Where;
    auto [It, IsNew] = ByPlace.try_emplace({At.File, At.Line, At.Column, Next.Cause}, Next);
    if (!IsNew) addNeeds(It->second.Needs, Next.Needs);
  }
  Found.clear();
  for (auto &[Place, Unchecked] : ByPlace) Found.push_back(std::move(Unchecked));
  return Found;
}

BranchCount countBranches(const ProgramInfo &Program, const Coverage &Ran) {
  const CoveredProgram Covered(Program, Ran);
  BranchCount Count;
  for (const BranchTest &Test : Program.Code.Tests) {
    if (!ranConcurrently(Test, Ran)) continue;
    Count.Total += Test.Outcomes.size();
    for (const Outcome &Way : Test.Outcomes) Count.Taken += wasTaken(Covered, Way);
  }
  return Count;
}

} // namespace unfence
