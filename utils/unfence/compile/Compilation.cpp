// Links the user's modules with the support library, instruments them and emits machine code.
#include "utils/unfence/compile/Compilation.h"

#include "passes/instrument/Atomics.h"
#include "passes/instrument/Instrument.h"
#include "passes/instrument/ObjectNames.h"
#include "utils/unfence/compile/CompileTools.h"
#include "utils/unfence/compile/SharedSites.h"

#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Verifier.h"
#include "llvm/IRReader/IRReader.h"
#include "llvm/Linker/Linker.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Support/xxhash.h"
#include "llvm/Target/TargetMachine.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/Transforms/IPO/Internalize.h"

using namespace llvm;

namespace unfence {
namespace {

/// Keeps LLVM's errors, which would otherwise end the process.
struct ErrorCollector : DiagnosticHandler {
  std::string &Errors;
  explicit ErrorCollector(std::string &Errors) : Errors(Errors) {}

  bool handleDiagnostics(const DiagnosticInfo &Info) override {
    if (Info.getSeverity() != DS_Error || !Errors.empty()) return true;
    raw_string_ostream Out(Errors);
    DiagnosticPrinterRawOStream Printer(Out);
    Info.print(Printer);
    return true;
  }
};

/// Whether the program's body is a header's copy of a library function that has a model.
bool givesWay(const Function &Copy, const Function &Model) {
  return Copy.hasAvailableExternallyLinkage() ||
         (Copy.hasLinkOnceODRLinkage() && Model.hasExternalLinkage() &&
          Model.getName().starts_with("_ZN"));
}

Expected<std::unique_ptr<Module>> readModule(const std::string &Path, const std::string &Name,
                                             LLVMContext &Context) {
  SMDiagnostic Problem;
  std::unique_ptr<Module> M = parseIRFile(Path, Problem, Context);
  if (!M) {
    std::string Line = Problem.getLineNo() > 0 ? ":" + std::to_string(Problem.getLineNo()) : "";
    return compileError(Name + Line + ": invalid IR: " + Problem.getMessage());
  }
  std::string Complaint;
  raw_string_ostream Out(Complaint);
  if (Path == Name && verifyModule(*M, &Out))
    return compileError(Name + ": invalid IR: " + StringRef(Complaint).split('\n').first);
  return M;
}

/// Such a file is a test, which may rely on its own assertions but not on those of its headers.
bool undefinesNdebug(const std::string &Path) {
  const auto Bytes = MemoryBuffer::getFile(Path);
  return Bytes && Regex("^[ \t]*#[ \t]*undef[ \t]+NDEBUG([^[:alnum:]_]|$)", Regex::Newline)
                      .match((*Bytes)->getBuffer());
}

/// Those in the user's code, which the standard library's wrappers have been inlined into.
std::vector<AtomicInstruction> listAtomics(const std::vector<AtomicAccess> &Accesses,
                                           DebugFiles &Files) {
  std::vector<AtomicInstruction> Listed;
  for (const AtomicAccess &Access : Accesses) {
    const DILocation *At = Access.At->getDebugLoc();
    while (At && !Files.isUsers(At->getFile())) At = At->getInlinedAt();
    if (!At) continue;
    Listed.push_back(
        {Files.locationOf(*At), Files.positionOf(*At).RealPath,
         shortNameOf(*At->getScope()->getSubprogram()), Access.Op, Access.Site,
         Access.Marker ? MemoryOrder::Relaxed : constantOrder(Access.Order),
         Access.Op == Operation::Cas ? constantOrder(Access.FailureOrder) : std::nullopt});
  }
  return Listed;
}

} // namespace

Compilation::Compilation(CompileRequest Request, BuildKind Kind, const std::string &Folder)
    : Request(std::move(Request)), Kind(Kind) {
  this->Request.WorkDirectory += "/" + Folder;
  Context.setDiagnosticHandler(std::make_unique<ErrorCollector>(Errors));
}

Error Compilation::link() {
  if (Request.Inputs.empty()) return compileError("no input file");
  if (Error Failure = addBuildFlags()) return Failure;
  if (Error Failure = createTarget()) return Failure;
  for (size_t Index = 0; Index < Request.Inputs.size(); ++Index)
    if (Error Failure = addInput(Index)) return Failure;
  if (Program->getNamedValue("__unfence_module"))
    return compileError("the input is already instrumented");
  dropUnreachable();
  if (Error Failure = addSupport()) return Failure;
  if (marksAssertions()) {
    dropUnreachable();
    Assertions =
        isolateAssertions(*Program, /*KeepsSideEffects=*/Kind == BuildKind::IsolatedAssertions);
  }
  dropUnreachable();
  return Error::success();
}

Expected<ProgramInfo> Compilation::instrument(const ProgramInfo &Earlier) {
  const auto OnceTied = [&](std::vector<AtomicAccess> &Accesses, DebugFiles &Files,
                            ProgramInfo &Info) {
    if (!Earlier.Points.empty()) Info.Points = Earlier.Points;
    const std::vector<SiteInfo> Own = std::exchange(Info.Sites, Earlier.Sites);
    const std::vector<SiteId> Numbers = shareSites(Info.Sites, Own);
    for (AtomicAccess &Access : Accesses)
      if (Access.Site) Access.Site = Numbers[indexOf(*Access.Site)];
    Atomics = listAtomics(Accesses, Files);
  };
  Expected<ProgramInfo> Info =
      unfence::instrument(*Program, {Request.VolatileAsRelaxed, Request.AssumeRelaxed, OnceTied});
  if (!Info) return Info.takeError();
  std::erase_if(Info->FileHashes, [&](const auto &File) { return isScratch(File.first); });
  Info->FileHashes.insert(IrHashes.begin(), IrHashes.end());
  return Info;
}

Expected<std::string> Compilation::emit() {
  if (verifyModule(*Program, &errs())) report_fatal_error("unfence made invalid IR");
  runPasses("function(instsimplify,early-cse,simplifycfg),globaldce");
  std::string Object = Request.WorkDirectory + "/program.o";
  std::string Shared = Request.WorkDirectory + "/program.so";
  if (Error Failure = emitObject(Object)) return Failure;
  if (Error Failure = linkSharedObject(Object, Shared)) return Failure;
  return Shared;
}

Error Compilation::addBuildFlags() {
  // In a folder of this name, a header counts as the library's and not as the user's.
  const std::string Headers = Request.WorkDirectory + "/include/unfence/build";
  if (std::error_code Cause = sys::fs::create_directories(Headers))
    return createFileError(Headers, Cause);
  // With -Xclang it comes after every other way to define the macro.
  std::vector<std::string> Flags = {"-Xclang", Kind >= BuildKind::Ndebug ? "-DNDEBUG" : "-UNDEBUG"};
  if (Kind != BuildKind::Asserting) {
    // The first build has shown the warnings.
    Flags.insert(Flags.end(), {"-w", "-I" + Headers});
    if (Error Failure = writeToOutput(Headers + "/assert.h", [&](raw_ostream &Out) {
          Out << (Kind == BuildKind::Ndebug ? StandardAssertHeader : MarkedAssertHeader);
          return Error::success();
        }))
      return Failure;
  }
  for (InputFile &Input : Request.Inputs) {
    append_range(Input.Flags, Flags);
    if (marksAssertions() && undefinesNdebug(Input.Path))
      Input.Flags.push_back(("-D" + KeepOwnAssertions).str());
  }
  return Error::success();
}

bool Compilation::isScratch(const std::string &File) const {
  return sys::fs::equivalent(File, Request.WorkDirectory + "/include/unfence/assert.h") ||
         sys::fs::equivalent(File, Request.WorkDirectory + "/include/unfence/build/assert.h");
}

Error Compilation::createTarget() {
  InitializeNativeTarget();
  InitializeNativeTargetAsmPrinter();
  InitializeNativeTargetAsmParser();
  std::string Host = sys::getProcessTriple(), Cause;
  const Target *Native = TargetRegistry::lookupTarget(Host, Cause);
  if (!Native) return compileError(Cause);
  TargetOptions Options;
  Options.UseInitArray = true;
  Machine.reset(Native->createTargetMachine(Host, "", "", Options, Reloc::PIC_, std::nullopt,
                                            CodeGenOptLevel::Less));
  return Error::success();
}

Error Compilation::addInput(size_t Index) {
  const std::string &Name = Request.Inputs[Index].Path;
  Expected<std::string> Path = translateToIr(Request, Index);
  if (!Path) return Path.takeError();
  Expected<std::unique_ptr<Module>> Input = readModule(*Path, Name, Context);
  if (!Input) return Input.takeError();
  Module &M = **Input;
  if (*Path == Name)
    if (auto Bytes = MemoryBuffer::getFile(Name))
      IrHashes.emplace(Name, xxh3_64bits((*Bytes)->getBuffer()));

  const Triple &Host = Machine->getTargetTriple();
  if (!M.getTargetTriple().empty() && Triple(M.getTargetTriple()).getArch() != Host.getArch())
    return compileError("'" + Name + "' is compiled for " + M.getTargetTriple() +
                        ", but checks run on " + Host.str());
  M.setTargetTriple(Host.str());
  M.setDataLayout(Machine->createDataLayout());
  markIfSourceless(M);
  if (!Program)
    Program = std::move(*Input);
  else if (Linker::linkModules(*Program, std::move(*Input)))
    return compileError("cannot link '" + Name + "': " + Errors);
  return Error::success();
}

Error Compilation::addSupport() {
  std::string Path = Request.Prefix + "/lib/unfence/support.bc";
  SMDiagnostic Problem;
  std::unique_ptr<Module> Support = getLazyIRFileModule(Path, Problem, Context);
  if (!Support) return compileError("cannot read '" + Path + "': " + Problem.getMessage());
  // Once inlined, code without debug information is at its caller's line.
  StripDebugInfo(*Support);
  // The program's flags, such as the size of wchar_t, are no concern of the support library.
  if (Error Failure = Support->materializeMetadata()) return Failure;
  if (NamedMDNode *Flags = Support->getModuleFlagsMetadata()) Flags->eraseFromParent();
  for (Function &F : *Support) {
    if (F.isDeclaration()) continue;
    F.addFnAttr(SupportAttribute);
    if (F.hasLocalLinkage() || F.hasAvailableExternallyLinkage()) continue;
    if (F.getName().starts_with("__unfence_"))
      Program->getOrInsertFunction(F.getName(), F.getFunctionType());
    if (Function *Copy = Program->getFunction(F.getName()); Copy && givesWay(*Copy, F)) {
      Copy->deleteBody();
      Copy->setComdat(nullptr);
    }
  }
  if (Linker::linkModules(*Program, std::move(Support), Linker::LinkOnlyNeeded))
    return compileError("cannot link the support library: " + Errors);
  HasSupport = true;
  return Error::success();
}

/// Until the support library is linked, it may need any function that the user exports.
void Compilation::dropUnreachable() {
  if (HasSupport)
    internalizeModule(*Program, [](const GlobalValue &Global) {
      return Global.getName() == "main" || Global.getName().starts_with("__unfence_");
    });
  runPasses("globaldce");
}

void Compilation::runPasses(StringRef Pipeline) {
  LoopAnalysisManager Loops;
  FunctionAnalysisManager Functions;
  CGSCCAnalysisManager Components;
  ModuleAnalysisManager Modules;
  PassBuilder Builder(Machine.get());
  Builder.registerModuleAnalyses(Modules);
  Builder.registerCGSCCAnalyses(Components);
  Builder.registerFunctionAnalyses(Functions);
  Builder.registerLoopAnalyses(Loops);
  Builder.crossRegisterProxies(Loops, Functions, Components, Modules);
  ModulePassManager Passes;
  cantFail(Builder.parsePassPipeline(Passes, Pipeline));
  Passes.run(*Program, Modules);
}

Error Compilation::emitObject(const std::string &Path) {
  std::error_code Cause;
  raw_fd_ostream Out(Path, Cause);
  if (Cause) return createFileError(Path, Cause);
  {
    legacy::PassManager Passes;
    if (Machine->addPassesToEmitFile(Passes, Out, nullptr, CodeGenFileType::ObjectFile))
      return compileError("LLVM cannot emit code for this machine");
    Passes.run(*Program);
  }
  Out.close();
  Cause = Out.error();
  if (Cause) {
    Out.clear_error();
    return createFileError(Path, Cause);
  }
  return Errors.empty() ? Error::success() : compileError("cannot generate code: " + Errors);
}

} // namespace unfence
