// Runs the compiler and the linker.
#include "utils/unfence/compile/CompileTools.h"

#include "passes/instrument/Instrument.h"
#include "passes/records/CompilerFlags.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/Module.h"
#include "llvm/IRReader/IRReader.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace unfence {
namespace {

/// Keeps `assert` on after `#define NDEBUG`.
constexpr StringLiteral AssertHeader = R"(#pragma push_macro("NDEBUG")
#undef NDEBUG
#include_next <assert.h>
#pragma pop_macro("NDEBUG")
)";

Error run(const std::vector<std::string> &Command, const Twine &OnFailure,
          std::optional<StringRef> ErrorFile = std::nullopt) {
  std::vector<StringRef> Arguments(Command.begin(), Command.end());
  std::string Cause;
  // Standard output is the report's alone.
  int Status = sys::ExecuteAndWait(Command[0], Arguments, std::nullopt,
                                   {std::nullopt, StringRef(), ErrorFile}, 0, 0, &Cause);
  if (Status < 0) return compileError("cannot run " + Command[0] + ": " + Cause);
  return Status ? compileError(OnFailure) : Error::success();
}

/// Code that insists on lock-free atomics of 16 bytes can only be built with -mcx16 on x86-64, so
/// a file that compiles with it alone is given it, and the verdict says so.
Error runClang(std::vector<std::string> Command, const std::string &Name, const std::string &Log,
               std::vector<std::string> &Assumptions) {
  if (sys::Process::StandardErrHasColors())
    Command.insert(Command.begin() + 1, "-fcolor-diagnostics");
  auto Attempt = [&](std::string &Messages) {
    std::ignore = sys::fs::remove(Log);
    Error Failure = run(Command, "'" + Name + "' does not compile", Log);
    if (auto Text = MemoryBuffer::getFile(Log)) Messages = (*Text)->getBuffer();
    return Failure;
  };
  std::string Messages, LaterMessages;
  Error Failure = Attempt(Messages);
  if (Failure && Triple(sys::getProcessTriple()).getArch() == Triple::x86_64 &&
      !is_contained(Command, "-mcx16") && !is_contained(Command, "-mno-cx16")) {
    Command.insert(Command.begin() + 1, "-mcx16");
    if (!errorToBool(Attempt(LaterMessages))) {
      consumeError(std::move(Failure));
      errs() << LaterMessages;
      Assumptions.push_back("the build has -mcx16, without which '" + Name + "' does not compile");
      return Error::success();
    }
  }
  errs() << Messages;
  return Failure;
}

Error recordAssumptions(const std::string &Bitcode, ArrayRef<std::string> Assumptions) {
  if (Assumptions.empty()) return Error::success();
  LLVMContext Context;
  SMDiagnostic Problem;
  std::unique_ptr<Module> M = parseIRFile(Bitcode, Problem, Context);
  if (!M) return compileError("cannot read '" + Bitcode + "': " + Problem.getMessage());
  for (const std::string &Clause : Assumptions) addAssumption(*M, Clause);
  return writeToOutput(Bitcode, [&](raw_ostream &Out) {
    WriteBitcodeToFile(*M, Out, /*ShouldPreserveUseListOrder=*/true);
    return Error::success();
  });
}

bool interferes(StringRef Word) {
  // A build that uses the plugin has it in its compilation database.
  if (Word.starts_with("-fplugin=") && Word.ends_with("/UnfencePlugin.so")) return true;
  const CompilerFlag *Flag = findCompilerFlag(Word);
  return Flag && Flag->Does == CompilerFlag::Role::Interferes;
}

/// The flags without those that interfere. A flag such as `-Xlinker` stays or goes with its value.
std::vector<std::string> usableFlags(ArrayRef<std::string> Flags) {
  std::vector<std::string> Usable;
  while (!Flags.empty()) {
    const bool Forwards = StringRef(Flags[0]).starts_with("-X") && Flags.size() > 1;
    const ArrayRef<std::string> Flag = Flags.take_front(Forwards ? 2 : 1);
    if (!interferes(Flag.back())) append_range(Usable, Flag);
    Flags = Flags.drop_front(Flag.size());
  }
  return Usable;
}

/// Whether the file is C++; nothing if neither its flags nor its name say.
std::optional<bool> isCxx(const InputFile &Input) {
  std::optional<bool> Result = isNamedAsCxx(Input.Path);
  for (auto [Index, Flag] : enumerate(Input.Flags)) {
    std::string Joined = Flag;
    if (Flag == "-x" && Index + 1 < Input.Flags.size()) Joined += Input.Flags[Index + 1];
    if (Joined == "-xc" || Joined == "-xc++") Result = Joined == "-xc++";
  }
  return Result;
}

} // namespace

std::optional<bool> isNamedAsCxx(StringRef Path) {
  const StringRef Extension = sys::path::extension(Path);
  if (Extension == ".c") return false;
  if (is_contained<StringRef>(
          {".c", ".cc", ".cp", ".cpp", ".cxx", ".c++", ".h", ".hh", ".hp", ".hpp", ".hxx", ".h++"},
          Extension.lower()))
    return true;
  return std::nullopt;
}

Expected<std::string> translateToIr(const CompileRequest &Request, size_t Index) {
  const InputFile &Input = Request.Inputs[Index];
  sys::fs::file_status Status;
  if (std::error_code Cause = sys::fs::status(Input.Path, Status))
    return compileError("cannot read '" + Input.Path + "': " + Cause.message());
  if (!sys::fs::is_regular_file(Status))
    return compileError("cannot read '" + Input.Path + "': not a regular file");
  StringRef Extension = sys::path::extension(Input.Path);
  if (Extension == ".ll" || Extension == ".bc") return Input.Path;
  std::optional<bool> IsCxx = isCxx(Input);
  if (!IsCxx) return compileError("'" + Input.Path + "' is not named as C, C++, .ll or .bc");

  // In a folder of this name, a header counts as the library's and not as the user's.
  std::string Headers = Request.WorkDirectory + "/include/unfence";
  if (std::error_code Cause = sys::fs::create_directories(Headers))
    return createFileError(Headers, Cause);
  if (Error Failure = writeToOutput(Headers + "/assert.h", [](raw_ostream &Out) {
        Out << AssertHeader;
        return Error::success();
      }))
    return Failure;

  std::vector<std::string> Command = {UNFENCE_LLVM_TOOLS "/clang", "-isystem", Headers,
                                      "-I" + Request.Prefix + "/include"};
  if (*IsCxx) Command.insert(Command.end(), {"--driver-mode=g++", "-std=c++20"});
  // One list of flags may serve files of both languages.
  bool IsMixed =
      any_of(Request.Inputs, [&](const InputFile &Other) { return isCxx(Other) == !*IsCxx; });
  std::vector<std::string> Assumptions;
  for (StringRef Flag : usableFlags(Input.Flags))
    if (Flag.consume_front(AssumingFlag))
      Assumptions.push_back(Flag.str());
    else if (!(IsMixed && Flag.starts_with("-std=") && Flag.contains("++") != *IsCxx))
      Command.push_back(Flag.str());

  std::string Output = Request.WorkDirectory + "/input" + std::to_string(Index) + ".bc";
  // -O1 gives lifetime markers and inline bodies, and no function is marked `optnone`.
  Command.insert(Command.end(), {"-O1",
                                 "-Xclang",
                                 "-disable-llvm-passes",
                                 "-g",
                                 "-Xclang",
                                 "-fno-use-ctor-homing",
                                 "-fPIC",
                                 "-fno-strict-aliasing",
                                 "-fno-stack-protector",
                                 "-Xclang", // A plain -U would come before a -Wp,-D.
                                 "-U_FORTIFY_SOURCE",
                                 "-UNDEBUG",
                                 "-Wno-atomic-alignment",
                                 "-Qunused-arguments",
                                 "-fplugin=" + Request.Prefix + "/lib/unfence/UnfenceClang.so",
                                 "-c",
                                 "-emit-llvm",
                                 "-o",
                                 Output,
                                 "-x",
                                 *IsCxx ? "c++" : "c"});
  if (Request.OfferFences) Command.emplace_back("-fplugin-arg-unfence_record-offer-fences");
  // Clang would take these names for an option or a file of options.
  bool LooksLikeOption = Input.Path.starts_with('-') || Input.Path.starts_with('@');
  Command.push_back(LooksLikeOption ? "./" + Input.Path : Input.Path);
  if (Error Failure = runClang(Command, Input.Path, Output + ".log", Assumptions)) return Failure;
  if (Error Failure = recordAssumptions(Output, Assumptions)) return Failure;
  return Output;
}

Error linkSharedObject(const std::string &Object, const std::string &Output) {
  ErrorOr<std::string> Linker = sys::findProgramByName("ld");
  if (!Linker) Linker = sys::findProgramByName("ld.lld", {UNFENCE_LLVM_TOOLS});
  if (!Linker) return compileError("cannot find the linker 'ld': install binutils");
  // No library is named: the driver has loaded the C and C++ libraries, and the hooks are its own.
  return run({*Linker, "-shared", "--eh-frame-hdr", "-Bsymbolic", "-z", "noexecstack", "-o", Output,
              Object},
             "the program does not link");
}

} // namespace unfence
