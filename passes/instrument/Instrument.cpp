// Runs the steps of instrumentation in order, and numbers the instructions for reports.
#include "passes/instrument/Instrument.h"

#include "passes/instrument/AssumeRelaxed.h"
#include "passes/instrument/InlineWrappers.h"
#include "passes/instrument/LibraryPromises.h"
#include "passes/instrument/MapCode.h"
#include "passes/instrument/ObjectNames.h"
#include "passes/instrument/SiteTable.h"
#include "passes/lowering/Lowering.h"

#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace unfence {
namespace {

constexpr StringLiteral AssumptionsMetadata = "unfence.assumptions";

std::vector<std::string> assumptionsOf(const Module &M) {
  std::vector<std::string> Clauses;
  if (const NamedMDNode *List = M.getNamedMetadata(AssumptionsMetadata))
    for (const MDNode *Entry : List->operands())
      for (const MDOperand &Operand : Entry->operands())
        if (const auto *Clause = dyn_cast_or_null<MDString>(Operand);
            Clause && !is_contained(Clauses, Clause->getString()))
          Clauses.push_back(Clause->getString().str());
  return Clauses;
}

class PointTable final : public PointSource {
public:
  PointTable(ProgramInfo &Info, DebugFiles &Files) : Info(Info), Files(Files) {
    Info.Points.resize(1);
  }

  uint32_t pointFor(const Instruction &I, const Value *Address) override {
    if (isa<LoadInst, StoreInst>(I)) {
      Type *Accessed = getLoadStoreType(const_cast<Instruction *>(&I));
      return add(I, Address, I.getDataLayout().getTypeStoreSize(Accessed).getKnownMinValue(), "");
    }
    const auto *Block = dyn_cast<MemIntrinsic>(&I);
    const auto *Length = Block ? dyn_cast<ConstantInt>(Block->getLength()) : nullptr;
    return add(I, Address, Length ? Length->getZExtValue() : 1, "");
  }

  uint32_t pointFor(const AtomicAccess &Access) {
    return add(*Access.At, Access.Address, Access.Size,
               Access.Site ? Info.Sites[indexOf(*Access.Site)].Object : "");
  }

  bool isUserCode(const Function &F) override {
    if (F.isDeclaration() || F.hasFnAttribute(SupportAttribute)) return false;
    if (const DISubprogram *Program = F.getSubprogram()) return Files.isUsers(Program->getFile());
    return true;
  }

private:
  uint32_t add(const Instruction &I, const Value *Address, uint64_t Size,
               const std::string &SourceName) {
    const Function &F = *I.getFunction();
    PointInfo Point;
    for (const DILocation *At = I.getDebugLoc(); At; At = At->getInlinedAt())
      if (Files.isUsers(At->getFile()))
        Point.Frames.push_back(
            {Files.locationOf(*At), shortNameOf(*At->getScope()->getSubprogram())});
    if (Point.Frames.empty()) {
      if (!isUserCode(F)) return abi::CallerPoint;
      Frame &Whole = Point.Frames.emplace_back(Frame{{}, F.getName().str()});
      if (DISubprogram *Program = F.getSubprogram())
        Whole = {Files.locationOf(*DILocation::get(F.getContext(), Program->getLine(), 1, Program)),
                 shortNameOf(*Program)};
    }
    if (Address) {
      ObjectName Object = nameObject(Address, Size, F.getDataLayout(), Files);
      Point.Object = Object.Text.empty() ? SourceName : Object.Text;
      Point.IsPointer = Object.IsPointer || I.getType()->isPointerTy() ||
                        (isa<StoreInst>(I) && I.getOperand(0)->getType()->isPointerTy());
      Point.IsPointer &= Size == F.getDataLayout().getPointerSize();
    }
    Info.Points.push_back(std::move(Point));
    return Info.Points.size() - 1;
  }

  ProgramInfo &Info;
  DebugFiles &Files;
};

} // namespace

void markIfSourceless(Module &M) {
  if (containsRecord(M.getModuleInlineAsm())) return;
  for (Function &F : M)
    if (!F.isDeclaration()) F.addFnAttr(SourcelessAttribute);
}

void addAssumption(Module &M, StringRef Clause) {
  M.getOrInsertNamedMetadata(AssumptionsMetadata)
      ->addOperand(MDNode::get(M.getContext(), MDString::get(M.getContext(), Clause)));
}

Expected<ProgramInfo> instrument(Module &M, const InstrumentOptions &Options) {
  if (M.getNamedValue("__unfence_module"))
    return createStringError(inconvertibleErrorCode(), "the input is already instrumented");
  std::string Assembly = M.getModuleInlineAsm();
  std::optional<std::vector<SourceRecord>> Records = takeRecords(Assembly);
  if (!Records)
    return createStringError(inconvertibleErrorCode(), "the input's record of sites is damaged");
  M.setModuleInlineAsm(Assembly);

  ProgramInfo Info;
  Info.Assumptions = assumptionsOf(M);
  DebugFiles Files;
  PointTable Points(Info, Files);
  CodeMapper Mapper(M, *Records, Files, Points, Info);
  holdToPromises(M, *Records, Files);
  exposeAtomics(M, *Records, Files);
  if (Error Failure = assumeRelaxed(M, Options, Files)) return Failure;
  std::vector<AtomicAccess> Accesses = findAtomics(M);
  tieToSites(Accesses, std::move(*Records), Files, Info);
  if (Options.OnceTied) Options.OnceTied(Accesses, Files, Info);

  // Naming an object follows loads, so it comes before any is replaced.
  std::vector<uint32_t> Numbers;
  Numbers.reserve(Accesses.size());
  for (const AtomicAccess &Access : Accesses) {
    Numbers.push_back(Points.pointFor(Access));
    if (Access.Site && !Access.Instance.empty())
      Info.Sites[indexOf(*Access.Site)].Instances[Access.Instance].push_back(
          PointId(Numbers.back()));
  }
  Info.Globals = layoutsOfGlobals(M, Files);
  Mapper.mapBranches(Accesses, Numbers);
  for (auto [Access, Point] : zip(Accesses, Numbers)) replaceByHook(Access, Point);

  lowerToRuntime(M, Points, Info.Code.NumEdges);
  Mapper.addPoints();
  return Info;
}

} // namespace unfence
