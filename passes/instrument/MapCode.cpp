// Builds the `CodeMap` of a program, and marks the edges that tell what of it ran.
#include "passes/instrument/MapCode.h"

#include "passes/instrument/BranchTests.h"
#include "passes/instrument/ObjectNames.h"
#include "passes/lowering/EdgeMarkers.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;

namespace unfence {
namespace {

/// Whether it is no part of the user's algorithm: a fence that is only on offer or is for signal
/// handlers, or the test whether a static variable is initialised.
bool isIncidental(const AtomicAccess &Access) {
  if (Access.Op == Operation::Fence)
    return Access.IsThreadLocal || (Access.Marker && !Access.Marker->empty());
  return Access.Address->getName().starts_with("_ZGV");
}

/// Leaves out the classes that have nothing to do with any atomic, such as the model of a spec.
/// Their branches can rely on no order.
DenseSet<const Function *> findConcurrentCode(UserCalls &Calls, const AtomicIndices &Atomics) {
  SetVector<const Function *> Found;
  for (const Instruction *Atomic : make_first_range(Atomics)) Found.insert(Atomic->getFunction());
  for (size_t Next = 0; Next < Found.size(); ++Next)
    for (const CallBase *Call : Calls.callersOf(*Found[Next])) Found.insert(Call->getFunction());

  const auto ClassOf = [](const Function *F) {
    return F->getSubprogram() ? dyn_cast_or_null<DIType>(F->getSubprogram()->getScope()) : nullptr;
  };
  DenseSet<const DIType *> Classes;
  for (const Function *F : Found) Classes.insert(ClassOf(F));
  for (const Function *F : Calls.Functions)
    if (!ClassOf(F) || Classes.contains(ClassOf(F))) Found.insert(F);
  for (size_t Next = 0; Next < Found.size(); ++Next)
    for (const Instruction &I : instructions(*Found[Next]))
      if (const auto *Call = dyn_cast<CallBase>(&I))
        for (const Function *Callee : Calls.summaryOf(*Call).Callees) Found.insert(Callee);
  return {Found.begin(), Found.end()};
}

} // namespace

CodeMapper::CodeMapper(Module &M, std::vector<SourceRecord> &Records, DebugFiles &Files,
                       PointSource &Points, ProgramInfo &Info)
    : M(M), Files(Files), Points(Points), Info(Info), Code(Info.Code), HasSource(!Records.empty()),
      Outline(Records, Files, Code) {
  uint32_t NumBranches = 0;
  for (Function &F : M) {
    if (!Points.isUserCode(F)) continue;
    numberBranches(F, NumBranches);
    if (FunctionDefinition *Definition = Outline.definitionOf(F))
      markEntry(F, Definition->EntryEdges.emplace_back(Code.addEdges()));
  }
}

FieldSet CodeMapper::fieldsOf(const AtomicAccess &Access, uint32_t Index) {
  const std::optional<FieldSet> Named = Outline.tie(Access.At->getDebugLoc(), Access.Op, Index);
  if (Access.Op == Operation::Fence) return {};
  if (Named) return *Named;
  const auto *Global = dyn_cast<GlobalVariable>(getUnderlyingObject(Access.Address));
  if (Global && !HasSource) return {{xxh3_64bits(Global->getName())}, false};
  return {{}, true};
}

void CodeMapper::mapBranches(ArrayRef<AtomicAccess> Accesses, ArrayRef<uint32_t> AccessPoints) {
  Outline.assignSites(Info.Sites);
  UserCalls Calls(M, Points);
  AtomicIndices Indices;
  for (auto [Access, Point] : zip(Accesses, AccessPoints)) {
    if (!Calls.Functions.contains(Access.At->getFunction()) || isIncidental(Access)) continue;
    const uint32_t Index = Indices[Access.At] = Code.Atomics.size();
    const bool IsObserved =
        Access.IsGeneric ? Access.Op != Operation::Store : !Access.At->use_empty();
    Code.Atomics.push_back(
        {Access.Op, Access.Site, PointId(Point), fieldsOf(Access, Index), IsObserved, {}, {}});
  }
  // `atomic::wait` loads inside the standard library.
  for (Function *F : Calls.Functions)
    for (Instruction &I : instructions(*F))
      if (auto *Call = dyn_cast<CallBase>(&I);
          Call && Calls.summaryOf(*Call).Synchronises && !Indices.contains(Call))
        if (auto Fields = Outline.tie(I.getDebugLoc(), Operation::Load, Code.Atomics.size())) {
          Indices[Call] = Code.Atomics.size();
          Code.Atomics.push_back({Operation::Load, std::nullopt, {}, *Fields, true, {}, {}});
        }

  Dependences Graph(Calls, Indices, Code);
  for (const AtomicAccess &Access : Accesses)
    if (auto It = Indices.find(Access.At); It != Indices.end() && Access.Op == Operation::Fence) {
      Code.Atomics[It->second].Before = {Graph.before(Access.At)};
      Code.Atomics[It->second].After = {Graph.from(Access.At)};
    }
  const DenseSet<const Function *> Concurrent = findConcurrentCode(Calls, Indices);
  SmallVector<Function *> Watched;
  for (Function *F : Calls.Functions)
    if (Concurrent.contains(F)) {
      Watched.push_back(F);
      Code.FunctionEffects.push_back(Graph.effectsOf(F));
      if (FunctionDefinition *Definition = Outline.definitionOf(*F))
        Definition->Effects.push_back(Graph.effectsOf(F));
    }
  const auto IsUsers = [&](const DILocation &At) { return Files.isUsers(At.getFile()); };
  for (const DebugLoc &Place : markBranches(Watched, Graph, Code, IsUsers)) {
    PointInfo &Point = TestPoints.emplace_back();
    for (const DILocation *At = Place; At; At = At->getInlinedAt())
      if (IsUsers(*At))
        Point.Frames.push_back(
            {Files.locationOf(*At), shortNameOf(*At->getScope()->getSubprogram())});
  }
  Graph.finish();
}

void CodeMapper::addPoints() {
  const auto Add = [&](PointInfo Point) {
    Info.Points.push_back(std::move(Point));
    return PointId(Info.Points.size() - 1);
  };
  for (auto [Test, Point] : zip(Code.Tests, TestPoints)) Test.Point = Add(std::move(Point));
  for (auto [Definition, Lines] : zip(Code.Definitions, Outline.Extents))
    Definition.Point = Add({{{Lines.Where, Definition.Name}}, "", false});
}

} // namespace unfence
