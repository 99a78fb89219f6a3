// Runs the compiler and the linker.
#include "utils/unfence/compile/CompileTools.h"

#include "passes/instrument/Instrument.h"
#include "passes/records/CompilerFlags.h"
#include "utils/unfence/compile/BuildDifferences.h"
#include "utils/unfence/compile/PrecompiledHeader.h"
#include "utils/unfence/findings/Sources.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/Module.h"
#include "llvm/IRReader/IRReader.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FormatVariadic.h"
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

/// In a folder of this name, a header counts as the library's and not as the user's.
std::string headersOf(const CompileRequest &Request) {
  return Request.WorkDirectory + "/include/unfence";
}

/// Returns whether the command succeeds.
Expected<bool> run(const std::vector<std::string> &Command,
                   std::optional<StringRef> ErrorFile = std::nullopt) {
  std::vector<StringRef> Arguments(Command.begin(), Command.end());
  std::string Cause;
  // Standard output is the report's alone.
  int Status = sys::ExecuteAndWait(Command[0], Arguments, std::nullopt,
                                   {std::nullopt, StringRef(), ErrorFile}, 0, 0, &Cause);
  if (Status < 0) return compileError("cannot run " + Command[0] + ": " + Cause);
  return Status == 0;
}

bool interferes(const GivenFlag &Flag) {
  // A build that uses the plugin has it in its compilation database.
  const StringRef Word = Flag.Words.back();
  return Flag.does(CompilerFlag::Role::Interferes) ||
         (Word.starts_with("-fplugin=") && Word.ends_with("/UnfencePlugin.so"));
}

/// The year of a C++ standard such as `gnu++1z`, as far as 2020.
unsigned yearOf(StringRef Standard) {
  const StringRef Year = Standard.split("++").second;
  return Year.starts_with("2") ? 2020 : Year == "17" || Year == "1z" ? 2017 : 2014;
}

/// Flags that the build does not give, and what the verdict then says.
struct Addition {
  std::vector<std::string> Flags, Assumptions;
};

/// Compiles one file in one configuration.
class ClangRun {
public:
  ClangRun(const CompileRequest &Request, const InputFile &Input, Configuration Way,
           std::string Output)
      : Request(Request), Input(Input), Way(std::move(Way)), Output(std::move(Output)) {}

  /// Returns what the verdict has to assume.
  Expected<std::vector<std::string>> compile() {
    if (!Way.IsCxx) return compileError("'" + Input.Path + "' is not named as C, C++, .ll or .bc");
    IsCxx = *Way.IsCxx;
    Expected<bool> Compiles = attempt({});
    while (Compiles && !*Compiles && dropUnknownFlags()) Compiles = attempt({});
    if (!Compiles) return Compiles.takeError();
    const std::string FirstMessages = Messages;
    for (const Addition &More : *Compiles ? std::vector<Addition>() : additions()) {
      Compiles = attempt(More.Flags);
      if (!Compiles) return Compiles.takeError();
      if (!*Compiles) continue;
      append_range(Way.Assumptions, More.Assumptions);
      break;
    }
    if (Request.ShowsErrors) errs() << (*Compiles ? Messages : FirstMessages);
    if (!*Compiles) return compileError("'" + Input.Path + "' does not compile");
    return Way.Assumptions;
  }

private:
  std::vector<GivenFlag> flags() const {
    std::vector<GivenFlag> All = readFlags(Way.BuildFlags);
    append_range(All, readFlags(Way.GivenFlags));
    return All;
  }

  /// Drops the build's flags that Clang has just refused. Returns whether there was one.
  bool dropUnknownFlags() {
    return std::erase_if(Way.BuildFlags, [&](const std::string &Flag) {
      const auto Says = [&](const char *Complaint) {
        return StringRef(Messages).contains(Complaint + (" '" + Flag + "'"));
      };
      if (!Says("unknown argument:") && !Says("unknown argument") && !Says("unsupported option"))
        return false;
      Way.Assumptions.push_back("the build's flag '" + Flag +
                                "', which Clang lacks, does not change what the code means");
      return true;
    });
  }

  /// What to try on a file that does not compile, least first.
  std::vector<Addition> additions() const {
    std::string Standard = "c++20";
    // Code that insists on lock-free atomics of 16 bytes can only be built with -mcx16 on x86-64.
    bool MayWiden = Triple(sys::getProcessTriple()).getArch() == Triple::x86_64;
    for (const GivenFlag &Flag : flags()) {
      if (Flag.is("-std=") && StringRef(Flag.Value).contains("++")) Standard = Flag.Value;
      MayWiden &= Flag.Words[0] != "-mcx16" && Flag.Words[0] != "-mno-cx16";
    }
    std::vector<Addition> Standards(1);
    for (const unsigned Year : {2017, 2020})
      if (IsCxx && Way.MayTakeLaterStandard && Year > yearOf(Standard)) {
        const std::string Later =
            (Standard.starts_with("gnu") ? "gnu++" : "c++") + std::to_string(Year % 100);
        Standards.push_back(
            {{"-std=" + Later},
             {formatv(
                  "the code means the same in {0} as in {1}, without which '{2}' does not compile",
                  Standard, Later, Input.Path)
                  .str()}});
      }
    std::vector<Addition> All;
    for (Addition &More : Standards) {
      if (!More.Flags.empty()) All.push_back(More);
      More.Flags.emplace_back("-mcx16");
      More.Assumptions.push_back("the build has -mcx16, without which '" + Input.Path +
                                 "' does not compile");
      if (MayWiden) All.push_back(More);
    }
    return All;
  }

  Error addFlags(std::vector<std::string> &Command) const {
    // One list of flags may serve files of both languages.
    const bool IsMixed = any_of(Request.Inputs, [&](const InputFile &Other) {
      return configurationsOf(Other.Path, Other.Flags).front().IsCxx == !IsCxx;
    });
    std::vector<std::string> Included;
    for (const GivenFlag &Flag : flags()) {
      if (interferes(Flag) ||
          (IsMixed && Flag.is("-std=") && StringRef(Flag.Value).contains("++") != IsCxx))
        continue;
      if (Flag.is("-include")) {
        Included.push_back(Flag.Value);
      } else if (Flag.is("-include-pch")) {
        Expected<std::string> Header = sourceOfPrecompiledHeader(Flag.Value);
        if (!Header) return Header.takeError();
        Included.insert(Included.begin(), *Header);
      } else {
        append_range(Command, Flag.Words);
      }
    }
    // A plain -include would take a precompiled header that lies beside the file.
    for (const std::string &Header : Included)
      Command.insert(Command.end(), {"-Xclang", "-include", "-Xclang", Header});
    return Error::success();
  }

  /// Returns whether the file compiles, and keeps Clang's messages.
  Expected<bool> attempt(const std::vector<std::string> &More) {
    std::vector<std::string> Command = {UNFENCE_LLVM_TOOLS "/clang", "-isystem", headersOf(Request),
                                        "-I" + Request.Prefix + "/include"};
    if (sys::Process::StandardErrHasColors()) Command.emplace_back("-fcolor-diagnostics");
    if (IsCxx) Command.insert(Command.end(), {"--driver-mode=g++", "-std=c++20"});
    // Some of Clang's warnings are errors by default, which the build's compiler or flags let pass.
    if (!Way.BuiltBy.empty()) Command.emplace_back("-Wno-everything");
    if (Error Failure = addFlags(Command)) return Failure;
    append_range(Command, More);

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
                                   IsCxx ? "c++" : "c"});
    if (Request.OfferFences) Command.emplace_back("-fplugin-arg-unfence_record-offer-fences");
    // Clang would take these names for an option or a file of options.
    bool LooksLikeOption = Input.Path.starts_with('-') || Input.Path.starts_with('@');
    Command.push_back(LooksLikeOption ? "./" + Input.Path : Input.Path);

    const std::string Log = Output + ".log";
    std::ignore = sys::fs::remove(Log);
    Expected<bool> Succeeds = run(Command, Log);
    Messages = readFile(Log).value_or("");
    if (!Succeeds && Request.ShowsErrors) errs() << Messages;
    return Succeeds;
  }

  const CompileRequest &Request;
  const InputFile &Input;
  Configuration Way;
  const std::string Output;
  bool IsCxx = false;
  std::string Messages;
};

Expected<std::unique_ptr<Module>> readBitcode(const std::string &Path, LLVMContext &Context) {
  SMDiagnostic Problem;
  if (std::unique_ptr<Module> M = parseIRFile(Path, Problem, Context)) return M;
  return compileError("cannot read '" + Path + "': " + Problem.getMessage());
}

Error recordAssumptions(const std::string &Bitcode, ArrayRef<std::string> Assumptions) {
  if (Assumptions.empty()) return Error::success();
  LLVMContext Context;
  Expected<std::unique_ptr<Module>> M = readBitcode(Bitcode, Context);
  if (!M) return M.takeError();
  for (const std::string &Clause : Assumptions) addAssumption(**M, Clause);
  return writeToOutput(Bitcode, [&](raw_ostream &Out) {
    WriteBitcodeToFile(**M, Out, /*ShouldPreserveUseListOrder=*/true);
    return Error::success();
  });
}

/// One check can stand for all the ways in which a build compiles a file only if they agree.
Error compileEveryWay(const CompileRequest &Request, const InputFile &Input,
                      const std::string &Output) {
  const std::vector<Configuration> Ways = configurationsOf(Input.Path, Input.Flags);
  std::vector<std::string> Assumptions;
  std::optional<std::string> FirstMeaning;
  for (const Configuration &Way : Ways) {
    Expected<std::vector<std::string>> Clauses = ClangRun(Request, Input, Way, Output).compile();
    if (!Clauses) return Clauses.takeError();
    append_range(Assumptions, *Clauses);
    if (Way.BuiltBy.empty()) continue;

    LLVMContext Context;
    Expected<std::unique_ptr<Module>> M = readBitcode(Output, Context);
    if (!M) return M.takeError();
    Clauses = assumptionsAboutBuild(**M, Way);
    if (!Clauses) return Clauses.takeError();
    append_range(Assumptions, *Clauses);
    if (Ways.size() == 1) continue;
    const std::string Meaning = meaningOf(**M);
    if (!FirstMeaning) FirstMeaning = Meaning;
    if (Meaning != *FirstMeaning)
      return compileError("two entries of the compilation database compile '" + Input.Path +
                          "' to different code: " + describeDifference(Ways.front(), Way) +
                          "; check each in turn, with flags after '--' that settle the difference "
                          "or with a database of its own");
  }
  return recordAssumptions(Output, Assumptions);
}

} // namespace

Expected<std::string> translateToIr(const CompileRequest &Request, size_t Index) {
  const InputFile &Input = Request.Inputs[Index];
  sys::fs::file_status Status;
  if (std::error_code Cause = sys::fs::status(Input.Path, Status))
    return compileError("cannot read '" + Input.Path + "': " + Cause.message());
  if (!sys::fs::is_regular_file(Status))
    return compileError("cannot read '" + Input.Path + "': not a regular file");
  StringRef Extension = sys::path::extension(Input.Path);
  if (Extension == ".ll" || Extension == ".bc") return Input.Path;

  const std::string Headers = headersOf(Request);
  if (std::error_code Cause = sys::fs::create_directories(Headers))
    return createFileError(Headers, Cause);
  if (Error Failure = writeToOutput(Headers + "/assert.h", [](raw_ostream &Out) {
        Out << AssertHeader;
        return Error::success();
      }))
    return Failure;

  std::string Output = Request.WorkDirectory + "/input" + std::to_string(Index) + ".bc";
  if (Error Failure = compileEveryWay(Request, Input, Output)) return Failure;
  return Output;
}

Error linkSharedObject(const std::string &Object, const std::string &Output) {
  ErrorOr<std::string> Linker = sys::findProgramByName("ld");
  if (!Linker) Linker = sys::findProgramByName("ld.lld", {UNFENCE_LLVM_TOOLS});
  if (!Linker) return compileError("cannot find the linker 'ld': install binutils");
  // No library is named: the driver has loaded the C and C++ libraries, and the hooks are its own.
  Expected<bool> Links = run({*Linker, "-shared", "--eh-frame-hdr", "-Bsymbolic", "-z",
                              "noexecstack", "-o", Output, Object});
  if (!Links) return Links.takeError();
  return *Links ? Error::success() : compileError("the program does not link");
}

} // namespace unfence
