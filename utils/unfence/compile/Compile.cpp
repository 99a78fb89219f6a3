// Decides which builds of a program have to be checked, and compiles no others.
#include "utils/unfence/compile/Compile.h"

#include "passes/records/SourceFiles.h"
#include "utils/unfence/compile/Compilation.h"
#include "utils/unfence/compile/CompileTools.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace llvm;

namespace unfence {
namespace {

/// The last flag about it decides.
bool flagsDefineNdebug(const InputFile &Input) {
  const Regex About("(^|,)(-[DU]|--(un)?define-macro=?),?NDEBUG([=,]|$)");
  bool Defines = false;
  std::string Previous;
  for (const std::string &Flag : Input.Flags) {
    const std::string Whole = Flag.starts_with("NDEBUG") ? Previous + Flag : Flag;
    if (SmallVector<StringRef> Parts; About.match(Whole, &Parts))
      Defines = Parts[2] != "-U" && Parts[3].empty();
    Previous = Flag;
  }
  return Defines;
}

/// What the text of a program says about `NDEBUG`, outside the C and C++ libraries.
struct NdebugUse {
  bool IsNamed = false, IsDefined = false;

  explicit NdebugUse(const ProgramInfo &Program) {
    const Regex Definition("^[ \t]*#[ \t]*define[ \t]+NDEBUG([^[:alnum:]_]|$)", Regex::Newline);
    for (const std::string &Name : make_first_range(Program.FileHashes)) {
      const std::string Path = realPathOf("", Name);
      if (kindOfFile(Path) != FileKind::User ||
          (!isProjectFile(Path) && sys::path::parent_path(Path).ends_with("/include") &&
           sys::path::filename(Path) == "assert.h"))
        continue;
      const auto Bytes = MemoryBuffer::getFile(Path);
      if (Bytes && !(*Bytes)->getBuffer().contains("NDEBUG")) continue;
      IsNamed = true;
      IsDefined |= Bytes && Definition.match((*Bytes)->getBuffer());
    }
  }
};

/// Adds what a later build read. `Later` has the sites and points of `All` already.
void addSources(ProgramInfo &All, const ProgramInfo &Later) {
  All.FileHashes.insert(Later.FileHashes.begin(), Later.FileHashes.end());
  for (const auto &[File, Hashes] : Later.Preprocessed)
    All.Preprocessed[File].insert(Hashes.begin(), Hashes.end());
}

class BuildChooser {
public:
  explicit BuildChooser(const CompileRequest &Request) : Request(Request) {}

  Expected<CompiledProgram> run() {
    if (Error Failure = addFirstBuild()) return Failure;
    const NdebugUse Use(Result.Info);
    const bool IsDefined = Use.IsDefined || any_of(Request.Inputs, flagsDefineNdebug);
    if (!IsDefined && !Request.AlsoWithNdebug) return std::move(Result);

    if (Checked.front().hasActiveAssertion())
      if (Error Failure = addIsolatedAssertions()) return Failure;
    if (Use.IsNamed || AssertionsChangeState)
      if (Error Failure = addNdebug(Use.IsNamed, IsDefined)) return Failure;
    return std::move(Result);
  }

private:
  Error addFirstBuild() {
    Compilation Next(Request, BuildKind::Asserting, "asserting");
    if (Error Failure = Next.link()) return Failure;
    Checked.push_back(Next.code());
    if (Error Failure = Next.instrument({}).moveInto(Result.Info)) return Failure;
    return addBuild(Next, BuildKind::Asserting, std::nullopt);
  }

  Error addIsolatedAssertions() {
    Compilation Next(Request, BuildKind::IsolatedAssertions, "isolated");
    if (Error Failure = Next.link()) return Failure;
    AssertionsChangeState = Next.assertions().WithSideEffects != 0;
    if (Next.assertions().Isolated == 0) return Error::success();
    Checked.push_back(Next.code());
    Expected<ProgramInfo> Info = Next.instrument(Result.Info);
    if (!Info) return Info.takeError();
    adopt(*Info);
    return addBuild(Next, BuildKind::IsolatedAssertions, std::nullopt);
  }

  /// Unless the text names `NDEBUG`, this build lacks assertions and has no code of its own.
  Error addNdebug(bool IsNamed, bool IsDefined) {
    Compilation Next(Request, BuildKind::Ndebug, "ndebug");
    if (Error Failure = Next.link()) {
      const std::string Cause = toString(std::move(Failure));
      if (IsDefined) return compileError("with NDEBUG, " + Cause);
      Result.Info.Assumptions.push_back("no build defines NDEBUG, with which " + Cause);
      return Error::success();
    }
    const CodeByPlace Code = Next.code();
    Expected<ProgramInfo> Info = Next.instrument(Result.Info);
    if (!Info) return Info.takeError();
    addSources(Result.Info, *Info);
    if (Info->Sites.size() == Result.Info.Sites.size() &&
        any_of(Checked, [&](const CodeByPlace &Earlier) { return Earlier.covers(Code); }))
      return Error::success();
    adopt(*Info);
    if (Error Failure = addBuild(Next, BuildKind::Ndebug,
                                 IsNamed ? std::optional(std::move(Info->Code)) : std::nullopt))
      return Failure;
    return Next.isLibraryCheck() ? Error::success() : addJudgedNdebug();
  }

  /// Without this, the code that `NDEBUG` removes could be what orders an asserted value.
  Error addJudgedNdebug() {
    CompileRequest Quiet = Request;
    Quiet.ShowsErrors = false;
    Compilation Next(std::move(Quiet), BuildKind::JudgedNdebug, "judged");
    if (Error Failure = Next.link()) {
      consumeError(std::move(Failure));
      Result.Info.Assumptions.push_back(std::string(UnjudgedValues) +
                                        ": the assertions do not compile without that code");
      return Error::success();
    }
    if (Next.assertions().Isolated + Next.assertions().Plain == 0) return Error::success();
    Expected<ProgramInfo> Info = Next.instrument(Result.Info);
    if (!Info) return Info.takeError();
    adopt(*Info);
    return addBuild(Next, BuildKind::JudgedNdebug, std::nullopt);
  }

  void adopt(ProgramInfo &Later) {
    Result.Info.Sites = std::move(Later.Sites);
    Result.Info.Points = std::move(Later.Points);
    Result.Info.Globals.merge(Later.Globals);
    for (std::string &Clause : Later.Assumptions)
      if (!is_contained(Result.Info.Assumptions, Clause))
        Result.Info.Assumptions.push_back(std::move(Clause));
  }

  Error addBuild(Compilation &Next, BuildKind Kind, std::optional<CodeMap> OwnCode) {
    Expected<std::string> Path = Next.emit();
    if (!Path) return Path.takeError();
    Result.Builds.push_back(
        {Kind, *Path, Result.Info.Sites.size(), std::move(OwnCode), Next.atomics()});
    return Error::success();
  }

  const CompileRequest &Request;
  CompiledProgram Result;
  /// The code of the builds so far.
  std::vector<CodeByPlace> Checked;
  bool AssertionsChangeState = false;
};

/// Clang reads the new text wherever it would open the file, by whatever name.
Expected<std::vector<std::string>> flagsToReplace(const std::map<std::string, std::string> &Texts,
                                                  const std::string &Folder) {
  if (std::error_code Cause = sys::fs::create_directories(Folder))
    return createFileError(Folder, Cause);
  std::vector<std::string> Flags;
  for (const auto &[Path, Text] : Texts) {
    const std::string Copy = Folder + "/" + std::to_string(Flags.size());
    if (Error Failure = writeToOutput(Copy, [&](raw_ostream &Out) {
          Out << Text;
          return Error::success();
        }))
      return Failure;
    // The option ends the first name at a semicolon.
    const std::string Original = StringRef(Path).contains(';') ? Copy + ".link" : Path;
    if (Original != Path)
      if (std::error_code Cause = sys::fs::create_link(Path, Original))
        return createFileError(Original, Cause);
    Flags.insert(Flags.end(),
                 {"-Xclang", "-remap-file", "-Xclang", (Original + ";" + Twine(Copy)).str()});
  }
  return Flags;
}

Expected<std::vector<AtomicInstruction>>
atomicsAfterEdits(CompileRequest Request, BuildKind Kind,
                  const std::map<std::string, std::string> &Texts) {
  const std::string Folder = "edited" + std::to_string(static_cast<int>(Kind));
  auto Flags = flagsToReplace(Texts, Request.WorkDirectory + "/" + Folder);
  if (!Flags) return Flags.takeError();
  Request.OfferFences = false;
  for (InputFile &Input : Request.Inputs) {
    // The warnings have been shown, and matter only if they break the build.
    if (none_of(Input.Flags, [](StringRef Flag) { return Flag.starts_with("-Werror"); }))
      Input.Flags.emplace_back("-w");
    append_range(Input.Flags, *Flags);
  }
  Compilation Edited(std::move(Request), Kind, Folder);
  if (Error Failure = Edited.link()) return Failure;
  if (Error Failure = Edited.instrument({}).takeError()) return Failure;
  return Edited.atomics();
}

template <typename T> std::variant<T, UsageError> toVariant(Expected<T> Result) {
  if (!Result) return UsageError{toString(Result.takeError())};
  return std::move(*Result);
}

} // namespace

std::string suffixOf(BuildKind Kind) {
  constexpr std::array Suffixes = {"", " (as with NDEBUG)", " (NDEBUG)",
                                   " (NDEBUG, with assertions)"};
  return Suffixes.at(static_cast<size_t>(Kind));
}

BuildKind buildOfCheck(std::string_view Name) {
  for (const BuildKind Kind :
       {BuildKind::IsolatedAssertions, BuildKind::Ndebug, BuildKind::JudgedNdebug})
    if (Name.ends_with(suffixOf(Kind))) return Kind;
  return BuildKind::Asserting;
}

std::variant<CompiledProgram, UsageError> compile(const CompileRequest &Request) {
  return toVariant(BuildChooser(Request).run());
}

std::variant<std::vector<AtomicInstruction>, UsageError>
compileEdited(const CompileRequest &Request, BuildKind Kind,
              const std::map<std::string, std::string> &Texts) {
  return toVariant(atomicsAfterEdits(Request, Kind, Texts));
}

} // namespace unfence
