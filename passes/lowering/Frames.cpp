// Moves the local variables that stay in memory to the runtime's second stack.
#include "passes/lowering/Steps.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace unfence::lowering {

/// An `alloca` has no location of its own.
static DebugLoc declarationOf(AllocaInst &Local) {
  for (const DbgVariableRecord *Record : findDVRDeclares(&Local)) return Record->getDebugLoc();
  for (const User *Use : Local.users())
    if (const DebugLoc &Location = cast<Instruction>(Use)->getDebugLoc()) return Location;
  return Local.getDebugLoc();
}

static Value *frameTop(IRBuilder<> &B, Hooks &H) {
  return H.call(B, "__unfence_frame_top", {}, B.getPtrTy());
}

static void leaveFrame(Instruction &Before, Hooks &H, Value *Top) {
  IRBuilder<> B(&Before);
  H.call(B, "__unfence_frame_leave", {Top, H.point(Before)});
}

static void lowerScopeMarker(IntrinsicInst &Marker, Hooks &H) {
  IRBuilder<> B(&Marker);
  switch (Marker.getIntrinsicID()) {
  case Intrinsic::lifetime_start:
    break;
  case Intrinsic::lifetime_end:
    if (const auto *Local = dyn_cast<AllocaInst>(Marker.getArgOperand(1)))
      if (const std::optional<TypeSize> Size = Local->getAllocationSize(Marker.getDataLayout()))
        H.call(B, "__unfence_expire",
               {Marker.getArgOperand(1), B.CreateTypeSize(B.getInt64Ty(), *Size),
                H.point(Marker, Local)});
    break;
  case Intrinsic::stacksave:
    Marker.replaceAllUsesWith(frameTop(B, H));
    break;
  case Intrinsic::stackrestore:
    leaveFrame(Marker, H, Marker.getArgOperand(0));
    break;
  default:
    return;
  }
  Marker.eraseFromParent();
}

static void enterFrame(IRBuilder<> &B, Hooks &H, AllocaInst &Local) {
  Local.setDebugLoc(declarationOf(Local));
  B.SetCurrentDebugLocation(Local.getDebugLoc());
  Value *Size = B.CreateMul(B.CreateTypeSize(B.getInt64Ty(), Local.getDataLayout().getTypeAllocSize(
                                                                 Local.getAllocatedType())),
                            B.CreateZExtOrTrunc(Local.getArraySize(), B.getInt64Ty()));
  Value *Address =
      H.call(B, "__unfence_frame_enter",
             {Size, B.getInt64(Local.getAlign().value()), H.point(Local, &Local)}, B.getPtrTy());
  Address->takeName(&Local);
  Local.replaceAllUsesWith(Address);
}

/// An exception skips the returns of the frames that it unwinds, so whoever catches it pops them.
/// A mere clean-up need not: it passes the exception on.
static void popFramesOnCatch(Function &F, Hooks &H, IRBuilder<> &Entry, bool TopMoves) {
  Value *Top = nullptr;
  for (BasicBlock &Block : F) {
    const LandingPadInst *Pad = Block.getLandingPadInst();
    if (!Pad || Pad->getNumClauses() == 0) continue;
    Instruction &First = *Block.getFirstInsertionPt();
    if (!TopMoves) {
      if (!Top) Top = frameTop(Entry, H);
      leaveFrame(First, H, Top);
      continue;
    }
    PHINode *TopAtCall = PHINode::Create(Entry.getPtrTy(), 2, "", Block.begin());
    for (BasicBlock *From : predecessors(&Block)) {
      IRBuilder<> B(From->getTerminator());
      TopAtCall->addIncoming(frameTop(B, H), From);
    }
    leaveFrame(First, H, TopAtCall);
  }
}

void moveToSecondStack(Function &F, Hooks &H, ArrayRef<AllocaInst *> Locals) {
  for (Instruction &I : make_early_inc_range(instructions(F)))
    if (auto *Marker = dyn_cast<IntrinsicInst>(&I)) lowerScopeMarker(*Marker, H);

  IRBuilder<> Entry(&F.front().front());
  Value *Base = Locals.empty() ? nullptr : frameTop(Entry, H);
  bool TopMoves = false;
  for (AllocaInst *Local : Locals) {
    if (Local->isStaticAlloca()) {
      enterFrame(Entry, H, *Local);
    } else {
      IRBuilder<> B(Local);
      enterFrame(B, H, *Local);
      TopMoves = true;
    }
  }
  popFramesOnCatch(F, H, Entry, TopMoves);
  for (AllocaInst *Local : Locals) Local->eraseFromParent();

  if (!Base) return;
  for (BasicBlock &Block : F) {
    if (!isa<ReturnInst, ResumeInst>(Block.getTerminator())) continue;
    Instruction *Last = Block.getTerminatingMustTailCall();
    leaveFrame(Last ? *Last : *Block.getTerminator(), H, Base);
  }
}

} // namespace unfence::lowering
