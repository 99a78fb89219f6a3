// Builds `__unfence_module`, the one symbol through which the runtime enters the program.
#include "passes/lowering/Steps.h"

#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"

#include <cstddef>
#include <map>

using namespace llvm;

namespace unfence::lowering {

constexpr StringLiteral RecordName = "__unfence_module";

/// Every field of `abi::Module` is one word.
static constexpr size_t fieldAt(size_t Offset) { return Offset / sizeof(uint64_t); }

static Constant *word(Module &M, uint64_t Value) {
  return ConstantInt::get(Type::getInt64Ty(M.getContext()), Value);
}

/// A constant of the record's own, which is not listed among the program's variables.
static Constant *recordData(Module &M, Constant *Value) {
  return new GlobalVariable(M, Value->getType(), true, GlobalValue::PrivateLinkage, Value,
                            "unfence.record");
}

static Constant *recordText(Module &M, StringRef Text) {
  return recordData(M, ConstantDataArray::getString(M.getContext(), Text));
}

static Constant *recordTable(Module &M, ArrayRef<Constant *> Rows) {
  if (Rows.empty()) return ConstantPointerNull::get(PointerType::getUnqual(M.getContext()));
  return recordData(M, ConstantArray::get(ArrayType::get(Rows[0]->getType(), Rows.size()), Rows));
}

/// Removes `llvm.global_ctors` or `llvm.global_dtors`, and returns its functions by priority.
static SmallVector<Constant *> takeStructors(Module &M, StringRef Name) {
  GlobalVariable *List = M.getNamedGlobal(Name);
  if (!List) return {};
  std::multimap<uint64_t, Constant *> Entries;
  if (List->hasInitializer())
    for (const Use &Row : List->getInitializer()->operands()) {
      const auto *Entry = cast<Constant>(Row);
      if (Constant *Callee = Entry->getAggregateElement(1); !Callee->isNullValue())
        Entries.emplace(Entry->getAggregateElement(0U)->getUniqueInteger().getZExtValue(), Callee);
    }
  List->eraseFromParent();
  return to_vector(make_second_range(Entries));
}

static Function *defineProcedure(Module &M, StringRef Name, ArrayRef<Type *> Parameters = {}) {
  auto *Signature = FunctionType::get(Type::getVoidTy(M.getContext()), Parameters, false);
  Function *F = createHelper(M, Signature, Name);
  ReturnInst::Create(M.getContext(), &F->front());
  return F;
}

static Function *definitionOf(Module &M, StringRef Name) {
  Function *F = M.getFunction(Name);
  return F && !F->isDeclaration() ? F : nullptr;
}

static Function *defineInit(Module &M, Hooks &H) {
  Function *Init = defineProcedure(M, InitName);
  IRBuilder<> B(&Init->front().front());
  for (const GlobalVariable &Variable : M.globals())
    for (const StringRef Section : {".init_array", ".preinit_array", ".fini_array", ".ctors"})
      if (Variable.getSection().starts_with(Section))
        H.fail(B, abi::Failure::Unsupported, "a variable in section " + Section);
  // Registered first, so that they run last, in reverse.
  for (Constant *Destructor : takeStructors(M, "llvm.global_dtors")) {
    if (Function *AtExit = definitionOf(M, "__unfence_at_exit"))
      B.CreateCall(AtExit, Destructor);
    else
      H.fail(B, abi::Failure::Unsupported, "a destructor function with no support library");
  }
  for (Constant *Constructor : takeStructors(M, "llvm.global_ctors"))
    B.CreateCall(Init->getFunctionType(), Constructor);
  return Init;
}

/// Calls `main` with as many arguments as it takes. One that returns nothing succeeds.
static Constant *defineMain(Module &M) {
  IRBuilder<> B(M.getContext());
  Function *Main = definitionOf(M, "main");
  if (!Main) return ConstantPointerNull::get(B.getPtrTy());
  if (Main->getReturnType() == B.getInt32Ty()) return Main;
  Function *Wrapper =
      createHelper(M, FunctionType::get(B.getInt32Ty(), Main->getFunctionType()->params(), false),
                   "unfence.main");
  B.SetInsertPoint(&Wrapper->front());
  B.CreateCall(Main, SmallVector<Value *>(make_pointer_range(Wrapper->args())));
  B.CreateRet(B.getInt32(0));
  return Wrapper;
}

static void internalise(Module &M) {
  M.setModuleInlineAsm("");
  for (const StringRef Name : {"llvm.used", "llvm.compiler.used", "llvm.global.annotations"})
    if (GlobalVariable *List = M.getNamedGlobal(Name)) List->eraseFromParent();
  for (GlobalObject &Object : M.global_objects()) {
    if (Object.isDeclaration()) continue;
    Object.setLinkage(GlobalValue::InternalLinkage);
    Object.setComdat(nullptr);
    if (Object.getSection() != SlotSection) Object.setSection("");
  }
  for (GlobalAlias &Alias : make_early_inc_range(M.aliases())) {
    Alias.replaceAllUsesWith(Alias.getAliasee());
    Alias.eraseFromParent();
  }
}

void defineEntryPoints(Module &M, Hooks &H) {
  Function *Init = defineInit(M, H);
  internalise(M);

  SmallVector<Constant *> Checks;
  for (Function &F : M)
    if (StringRef Name = F.getName(); !F.isDeclaration() && Name.consume_front(abi::CheckPrefix))
      Checks.push_back(ConstantStruct::getAnon({recordText(M, Name), &F}));

  Function *ThreadEnd = definitionOf(M, "__unfence_thread_end");
  if (!ThreadEnd) ThreadEnd = defineProcedure(M, "unfence.thread_end");
  Function *ProgramEnd = definitionOf(M, "__unfence_program_end");
  if (!ProgramEnd)
    ProgramEnd = defineProcedure(M, "unfence.program_end", Type::getInt32Ty(M.getContext()));

  Constant *Null = ConstantPointerNull::get(PointerType::getUnqual(M.getContext()));
  Constant *Record = ConstantStruct::getAnon({Init, defineMain(M), ThreadEnd, ProgramEnd,
                                              recordTable(M, Checks), word(M, Checks.size()), Null,
                                              word(M, 0), Null, word(M, 0), Null, word(M, 0)});
  static_assert(fieldAt(sizeof(abi::Module)) == 12);
  auto *Variable = cast<GlobalVariable>(M.getOrInsertGlobal(RecordName, Record->getType()));
  Variable->setInitializer(Record);
  Variable->setConstant(true);
}

void dropDeadGlobals(Module &M) {
  ModuleAnalysisManager Unused;
  GlobalDCEPass().run(M, Unused);
}

static std::string sourceName(const GlobalVariable &Variable) {
  SmallVector<DIGlobalVariableExpression *, 1> Descriptions;
  Variable.getDebugInfo(Descriptions);
  if (!Descriptions.empty() && !Descriptions[0]->getVariable()->getName().empty())
    return Descriptions[0]->getVariable()->getName().str();
  if (Variable.getName().starts_with(".str")) return "a string literal";
  return demangle(Variable.getName());
}

void completeModuleRecord(Module &M, Constant *TlsImage, GlobalVariable &WatchedEdges) {
  const DataLayout &Layout = M.getDataLayout();
  SmallVector<GlobalVariable *> Variables;
  for (GlobalVariable &Variable : M.globals())
    if (!Variable.isDeclaration() && Variable.getName() != RecordName &&
        !Variable.getName().starts_with("unfence."))
      Variables.push_back(&Variable);

  SmallVector<Constant *> Rows;
  for (GlobalVariable *Variable : Variables) {
    // Merged constants would overlap in the table.
    Variable->setUnnamedAddr(GlobalValue::UnnamedAddr::None);
    Rows.push_back(ConstantStruct::getAnon(
        {Variable, word(M, Layout.getTypeAllocSize(Variable->getValueType())),
         recordText(M, sourceName(*Variable)), word(M, Variable->isConstant())}));
  }

  GlobalVariable *Record = M.getNamedGlobal(RecordName);
  SmallVector<Constant *> Fields;
  for (const Use &Field : Record->getInitializer()->operands())
    Fields.push_back(cast<Constant>(Field));
  Fields[fieldAt(offsetof(abi::Module, Globals))] = recordTable(M, Rows);
  Fields[fieldAt(offsetof(abi::Module, NumGlobals))] = word(M, Rows.size());
  Fields[fieldAt(offsetof(abi::Module, WatchedEdges))] = &WatchedEdges;
  Fields[fieldAt(offsetof(abi::Module, NumEdges))] =
      word(M, WatchedEdges.getValueType()->getArrayNumElements());
  if (TlsImage) {
    Fields[fieldAt(offsetof(abi::Module, TlsImage))] = recordData(M, TlsImage);
    Fields[fieldAt(offsetof(abi::Module, TlsSize))] =
        word(M, Layout.getTypeAllocSize(TlsImage->getType()));
  }
  Record->setInitializer(ConstantStruct::getAnon(Fields));
}

} // namespace unfence::lowering
