// Turns thread-local variables into offsets in blocks that the runtime keeps for each thread.
#include "passes/lowering/Steps.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/ReplaceConstant.h"
#include "llvm/Support/ErrorHandling.h"

using namespace llvm;

namespace unfence::lowering {

constexpr uint64_t TlsAlignment = 4096;

/// Asks for the block at each use, so that a path that uses no variable never asks.
static void relocate(GlobalVariable &Variable, Hooks &H, StringRef Block, uint64_t Offset) {
  const auto AddressBefore = [&](Instruction *I) {
    IRBuilder<> B(I);
    if (Variable.getAlign().valueOrOne() > TlsAlignment)
      H.fail(B, abi::Failure::Unsupported, "a thread-local variable aligned to more than a page");
    return B.CreatePtrAdd(H.call(B, Block, {}, B.getPtrTy()), B.getInt64(Offset));
  };
  convertUsersOfConstantsToInstructions({&Variable});
  Variable.removeDeadConstantUsers();
  while (!Variable.use_empty()) {
    Use &Next = *Variable.use_begin();
    auto *I = cast<Instruction>(Next.getUser());
    if (const auto *Marker = dyn_cast<IntrinsicInst>(I);
        Marker && Marker->getIntrinsicID() == Intrinsic::threadlocal_address) {
      I->replaceAllUsesWith(AddressBefore(I));
      I->eraseFromParent();
    } else if (auto *Phi = dyn_cast<PHINode>(I)) {
      BasicBlock *From = Phi->getIncomingBlock(Next);
      Phi->setIncomingValueForBlock(From, AddressBefore(From->getTerminator()));
    } else {
      Next.set(AddressBefore(I));
    }
  }
  Variable.eraseFromParent();
}

Constant *lowerThreadLocals(Module &M, Hooks &H) {
  const DataLayout &Layout = M.getDataLayout();
  SmallVector<Constant *> Image;
  uint64_t ImageSize = 0;
  uint64_t SlotBytes = 0;
  for (GlobalVariable &Variable : make_early_inc_range(M.globals())) {
    if (!Variable.isThreadLocal() || Variable.isDeclaration()) continue;
    const uint64_t Size = Layout.getTypeAllocSize(Variable.getValueType());
    if (Variable.getSection() == SlotSection) {
      const uint64_t Offset = SlotBytes;
      SlotBytes += alignTo(Size, sizeof(uint64_t));
      if (SlotBytes > abi::ThreadSlots * sizeof(uint64_t) ||
          !Variable.getInitializer()->isNullValue())
        report_fatal_error("unfence: the support library's state does not fit the thread slots");
      relocate(Variable, H, "__unfence_thread_slots", Offset);
      continue;
    }
    const uint64_t Offset = alignTo(ImageSize, Layout.getPreferredAlign(&Variable));
    Image.push_back(Constant::getNullValue(
        ArrayType::get(Type::getInt8Ty(M.getContext()), Offset - ImageSize)));
    Image.push_back(Variable.getInitializer());
    ImageSize = Offset + Size;
    relocate(Variable, H, "__unfence_tls", Offset);
  }
  return Image.empty() ? nullptr : ConstantStruct::getAnon(Image, /*Packed=*/true);
}

} // namespace unfence::lowering
