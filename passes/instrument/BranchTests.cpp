// Gives edges to the branches of the user's code, and says what each outcome involves.
#include "passes/instrument/BranchTests.h"

#include "passes/lowering/EdgeMarkers.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace unfence {
namespace {

/// Holds the number of a branch, or nothing if the compiler made the branch up.
constexpr StringLiteral BranchMetadata = "unfence.branch";

Value *conditionOf(const Instruction &I) {
  const auto *Branch = dyn_cast<BranchInst>(&I);
  const bool IsTest = isa<SwitchInst>(I) || (Branch && Branch->isConditional()) ||
                      (isa<SelectInst>(I) && I.getOperand(0)->getType()->isIntegerTy());
  return IsTest ? I.getOperand(0) : nullptr;
}

/// The value that the condition compares with zero or null, if that is all it does.
const Value *comparedWithZero(const Value *Condition) {
  const auto *Compare = dyn_cast<ICmpInst>(Condition);
  const auto *Zero = Compare ? dyn_cast<Constant>(Compare->getOperand(1)) : nullptr;
  return Zero && Zero->isNullValue() && Compare->isEquality() ? Compare->getOperand(0) : nullptr;
}

/// Whether the block calls an operator `new` or `delete` for the expression that `Test` is part of.
bool callsOperator(const BasicBlock *Block, StringRef Prefix, const Instruction &Test) {
  return Block && any_of(*Block, [&](const Instruction &I) {
           const auto *Call = dyn_cast<CallBase>(&I);
           return Call && Call->getCalledOperand()->getName().starts_with(Prefix) &&
                  I.getDebugLoc() && I.getDebugLoc() == Test.getDebugLoc();
         });
}

/// Clang keeps in such a variable which clean-ups are due, and where to go after them.
bool isCleanUpState(Value *Address) {
  return isa<AllocaInst>(Address) && findDVRDeclares(Address).empty() &&
         findDbgDeclares(Address).empty() && all_of(Address->users(), [](const User *By) {
           return isa<LoadInst>(By) || (isa<StoreInst>(By) && isa<ConstantInt>(By->getOperand(0)));
         });
}

bool isMadeUp(const Instruction &Test, Value *Condition) {
  if (auto *Load = dyn_cast<LoadInst>(Condition))
    return Test.getFunction()->getSubprogram() && isCleanUpState(Load->getPointerOperand());
  if (const auto *Part = dyn_cast<ExtractValueInst>(Condition)) {
    // The size of an array overflows, or a failed compare-exchange writes back what it read.
    if (isa<SelectInst>(Test)) return isa<WithOverflowInst>(Part->getAggregateOperand());
    const auto *WriteBack = dyn_cast<StoreInst>(&Test.getSuccessor(1)->front());
    const auto *Read = WriteBack ? dyn_cast<ExtractValueInst>(WriteBack->getOperand(0)) : nullptr;
    return Read && Read->getAggregateOperand() == Part->getAggregateOperand();
  }
  if (isa<SelectInst>(Test))
    return any_of(Test.users(), [](const User *By) {
      return isa<CallBase>(By) &&
             cast<CallBase>(By)->getCalledOperand()->getName().starts_with("_Zna");
    });
  const Value *Compared = comparedWithZero(Condition);
  if (!Compared) return false;
  // The guard of a static variable, or a `new` of no elements.
  if (isa<LoadInst, CallBase>(Compared)) {
    const StringRef Name = cast<User>(Compared)->getOperand(0)->getName();
    if (Name.starts_with("_ZGV") || Name == "__tls_guard") return true;
  }
  const BasicBlock *Block = Test.getParent();
  return Compared->getType()->isIntegerTy() &&
         (callsOperator(Block, "_Zna", Test) ||
          callsOperator(Block->getSinglePredecessor(), "_Zna", Test));
}

/// Whether this is the way round a `delete` that a null pointer takes.
bool skipsDelete(const BranchInst &Test, unsigned Side) {
  const Value *Pointer = comparedWithZero(Test.getCondition());
  const BasicBlock *Other = Test.getSuccessor(1 - Side);
  return Pointer && Pointer->getType()->isPointerTy() &&
         Other->getSingleSuccessor() == Test.getSuccessor(Side) &&
         callsOperator(Other, "_Zd", Test);
}

class BranchMarker {
public:
  BranchMarker(Dependences &Graph, CodeMap &Code) : Graph(Graph), Code(Code) {}

  void visit(Instruction &I, Value &Condition) {
    if (isa<Constant>(Condition) || !Graph.matters(I)) return;
    if (const Value *Pointer = comparedWithZero(&Condition); Pointer && isFreshMemory(Pointer))
      return;
    if (auto *Switch = dyn_cast<SwitchInst>(&I)) return visitSwitch(*Switch);

    BranchTest &Test = testFor(I, 1);
    markCondition(I, Condition, Test.FirstEdge);
    for (const unsigned Side : {0U, 1U}) {
      auto *Branch = dyn_cast<BranchInst>(&I);
      if (Branch && skipsDelete(*Branch, Side)) continue;
      Outcome &Way = outcomeOf(Test, Test.FirstEdge + Side);
      if (Branch) {
        describe(Test, Way, *I.getParent(), Branch->getSuccessor(Side));
        Way.Label = labelOf(I, *Branch->getSuccessor(Side));
      } else {
        Way.Inputs.push_back(Graph.sourcesOf(I.getOperand(1 + Side)));
        Way.Label = Side ? "finds this condition false" : "finds this condition true";
      }
    }
  }

  std::vector<DebugLoc> Places;

private:
  /// Clang folds a `!` into the order of the targets, so "true" and "false" could mislead.
  static std::string labelOf(const Instruction &Test, const BasicBlock &Target) {
    const DILocation *From = Test.getDebugLoc();
    for (const Instruction &I : Target) {
      const DILocation *To = I.getDebugLoc();
      while (From && To && To->getInlinedAt() != From->getInlinedAt()) To = To->getInlinedAt();
      if (!From || !To || !To->getLine() || isa<PHINode>(I) || I.isLifetimeStartOrEnd() ||
          isEdgeMarker(I))
        continue;
      if (To->getFile() != From->getFile()) break;
      if (To->getLine() != From->getLine())
        return "takes the branch from here to line " + std::to_string(To->getLine());
      if (To->getColumn() != From->getColumn())
        return "takes the branch from here to column " + std::to_string(To->getColumn());
    }
    return "takes one of the ways out of this test";
  }

  /// In `while (a && b)` the last branch is on a phi, which is a constant unless `b` was tested.
  static void markCondition(Instruction &I, Value &Condition, uint32_t Edge) {
    bool Negated = false;
    auto *Phi = dyn_cast<PHINode>(stripCondition(&Condition, Negated));
    if (Phi && Phi->getParent() == I.getParent()) {
      SmallVector<unsigned, 2> Tested;
      for (const Use &Incoming : Phi->incoming_values())
        if (!isa<Constant>(Incoming)) Tested.push_back(Incoming.getOperandNo());
      BasicBlock *Last = Tested.size() == 1 ? Phi->getIncomingBlock(Tested[0]) : nullptr;
      if (Last && Last->getSingleSuccessor())
        return markTest(*Last->getTerminator(), Edge ^ Negated, *Phi->getIncomingValue(Tested[0]));
    }
    markTest(I, Edge, Condition);
  }

  void visitSwitch(SwitchInst &Switch) {
    const PrunedFlow::Blocks &Targets =
        Graph.flowOf(*Switch.getFunction()).successorsOf(Switch.getParent());
    BranchTest &Test = testFor(Switch, Targets.size());
    Test.IsSwitch = true;
    for (auto [Index, Target] : enumerate(Targets)) {
      Outcome &Way = outcomeOf(Test, Test.FirstEdge + 2 * Index);
      markCase(Switch, Way.Edge, *Target);
      describe(Test, Way, *Switch.getParent(), Target);
      Way.Label = "the default";
      for (const auto &Case : Switch.cases())
        if (Case.getCaseSuccessor() == Target && Target != Switch.getDefaultDest())
          Way.Label = "case " + toString(Case.getCaseValue()->getValue(), 10, /*Signed=*/true);
    }
  }

  BranchTest &testFor(const Instruction &I, size_t NumPairs) {
    // Inlining may leave a switch fewer cases in one copy than in another.
    const void *Identity = isa<SwitchInst>(I) ? nullptr : I.getMetadata(BranchMetadata);
    auto [It, IsNew] = Indices.try_emplace(Identity ? Identity : &I, Code.Tests.size());
    if (IsNew) {
      BranchTest &Added = Code.Tests.emplace_back();
      Added.FirstEdge = Code.NumEdges;
      Added.EndEdge = Code.NumEdges += 2 * NumPairs;
      Places.push_back(I.getDebugLoc());
      // A statement's branch is at its start or end, and its condition says more.
      if (const auto *Tested = dyn_cast<CmpInst>(I.getOperand(0));
          Tested && Tested->getDebugLoc() && I.getDebugLoc() &&
          Tested->getDebugLoc().getInlinedAt() == I.getDebugLoc().getInlinedAt() &&
          Tested->getDebugLoc().getLine())
        Places.back() = Tested->getDebugLoc();
    }
    BranchTest &Test = Code.Tests[It->second];
    Test.Condition.push_back(Graph.sourcesOf(I.getOperand(0)));
    Test.Guards.push_back(Graph.guardsOf(I.getParent()));
    Test.Before.push_back(Graph.before(&I));
    return Test;
  }

  static Outcome &outcomeOf(BranchTest &Test, uint32_t Edge) {
    auto It = std::ranges::find(Test.Outcomes, Edge, &Outcome::Edge);
    if (It != Test.Outcomes.end()) return *It;
    Test.Outcomes.emplace_back().Edge = Edge;
    return Test.Outcomes.back();
  }

  void describe(BranchTest &Test, Outcome &Way, const BasicBlock &From, const BasicBlock *Target) {
    const PrunedFlow &Flow = Graph.flowOf(*From.getParent());
    const PrunedFlow::Region Behind = Flow.regionOf(&From, Target);
    for (const BasicBlock *Block : Behind.Inside) {
      Way.Behind.push_back(Graph.effectsOf(Block));
      Way.Inputs.push_back(Graph.inputsOf(Block));
      if (isa<ReturnInst>(Block->getTerminator()))
        Test.After.push_back(Graph.from(Block->getTerminator()));
      for (const BasicBlock *Last : Flow.predecessorsOf(Block))
        if (Behind.Inside.contains(Last) || (Last == &From && Block == Target))
          addHandedOn(Way, Last, Block);
    }
    for (const auto &[Last, Next] : Behind.Exits) {
      Test.After.push_back(Graph.from(&Next->front()));
      addHandedOn(Way, Last, Next);
    }
    for (const BasicBlock *Other : Flow.successorsOf(&From))
      if (Other != Target)
        for (const BasicBlock *Block : Flow.regionOf(&From, Other).Inside)
          if (!Behind.Inside.contains(Block)) Way.Skipped.push_back(Graph.effectsOf(Block));
  }

  void addHandedOn(Outcome &Way, const BasicBlock *From, const BasicBlock *To) {
    for (const PHINode &Phi : To->phis())
      if (Graph.matters(Phi))
        Way.Inputs.push_back(Graph.sourcesOf(Phi.getIncomingValueForBlock(From)));
  }

  Dependences &Graph;
  CodeMap &Code;
  DenseMap<const void *, size_t> Indices;
};

} // namespace

void numberBranches(Function &F, uint32_t &Count) {
  LLVMContext &Context = F.getContext();
  for (Instruction &I : instructions(F))
    if (Value *Condition = conditionOf(I)) {
      Metadata *Number =
          ConstantAsMetadata::get(ConstantInt::get(Type::getInt32Ty(Context), Count++));
      I.setMetadata(BranchMetadata, isMadeUp(I, Condition) ? MDNode::get(Context, {})
                                                           : MDNode::get(Context, Number));
    }
}

std::vector<DebugLoc> markBranches(ArrayRef<Function *> Functions, Dependences &Graph,
                                   CodeMap &Code, function_ref<bool(const DILocation &)> IsUsers) {
  SmallVector<Instruction *> Tests;
  for (Function *F : Functions)
    for (Instruction &I : instructions(*F)) {
      const MDNode *Number = I.getMetadata(BranchMetadata);
      if (conditionOf(I) && Graph.flowOf(*F).isLive(I.getParent()) &&
          (Number ? Number->getNumOperands() : I.getDebugLoc() && IsUsers(*I.getDebugLoc())))
        Tests.push_back(&I);
    }
  BranchMarker Marker(Graph, Code);
  for (Instruction *Test : Tests) Marker.visit(*Test, *conditionOf(*Test));
  for (Function *F : Functions)
    for (Instruction &I : instructions(*F)) I.setMetadata(BranchMetadata, nullptr);
  return std::move(Marker.Places);
}

} // namespace unfence
