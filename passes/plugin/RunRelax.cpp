// Gets the result for the file being compiled, from the cache or from `unfence relax`.
#include "passes/plugin/RunRelax.h"

#include "passes/plugin/Cache.h"
#include "passes/records/CompilerFlags.h"
#include "passes/records/SourceFiles.h"

#include "clang/Basic/SourceManager.h"
#include "clang/Frontend/CompilerInstance.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/xxhash.h"
#include "llvm/TargetParser/Host.h"

#include <dlfcn.h>

using namespace llvm;

namespace unfence {
namespace {

/// The folder that holds `bin/` and `lib/unfence/`.
std::string installationPrefix() {
  Dl_info Self{};
  dladdr(reinterpret_cast<void *>(&installationPrefix), &Self);
  std::string Path = realPathOf("", Self.dli_fname ? Self.dli_fname : "");
  return sys::path::parent_path(sys::path::parent_path(sys::path::parent_path(Path))).str();
}

std::string contentOf(const Twine &Path) {
  auto Bytes = MemoryBuffer::getFile(Path);
  return Bytes ? (*Bytes)->getBuffer().str() : "";
}

/// Everything that the result depends on, but for the files that only the command reads.
std::string describeRun(const std::string &Prefix, const std::vector<std::string> &Arguments,
                        const UnitSources &Unit) {
  std::string Text = realPathOf("", ".");
  auto Add = [&](StringRef Part) { (Text += '\0') += Part; };
  for (const char *Part :
       {"/bin/unfence", "/lib/unfence/UnfenceClang.so", "/lib/unfence/support.bc"})
    if (auto Bytes = MemoryBuffer::getFile(Prefix + Part))
      Add(std::to_string(xxh3_64bits((*Bytes)->getBuffer())));
  for (const std::string &Argument : Arguments) Add(Argument);
  for (const auto &[Path, Hash] : Unit.FileHashes) Add(Path + '\0' + std::to_string(Hash));
  return Text;
}

/// Returns the report, a null byte and the saved result, which has none.
Expected<std::string> runCommand(const std::string &Program, std::vector<std::string> Arguments) {
  SmallString<128> Folder;
  if (std::error_code Cause = sys::fs::createUniqueDirectory("unfence", Folder))
    return createStringError("cannot make a temporary folder: " + Cause.message());
  auto Remove = make_scope_exit([&] { std::ignore = sys::fs::remove_directories(Folder); });
  std::string Saved = (Folder + "/result.json").str(), Output = (Folder + "/output").str(),
              Errors = (Folder + "/errors").str(), Cause;
  Arguments.insert(Arguments.begin(), {Program, "relax", "--save=" + Saved});
  int Status =
      sys::ExecuteAndWait(Program, std::vector<StringRef>(Arguments.begin(), Arguments.end()),
                          std::nullopt, {StringRef(), Output, Errors}, 0, 0, &Cause);
  if (Status < 0) return createStringError("cannot run '" + Twine(Program) + "': " + Cause);
  std::string Text = contentOf(Saved);
  if (Text.empty())
    return createStringError("the checks did not run:\n" + StringRef(contentOf(Errors)).rtrim());
  return contentOf(Output) + '\0' + Text;
}

Expected<SearchOutput> parseOutput(StringRef Entry) {
  auto [Report, Saved] = Entry.rsplit('\0');
  Expected<SavedResult> Result = parseSavedResult(Saved);
  if (!Result)
    return createStringError("cannot use the search's result: " + toString(Result.takeError()));
  return SearchOutput{std::move(*Result), Report.rtrim().str(), false, ""};
}

} // namespace

std::vector<std::string> flagsForHost(clang::CompilerInstance &Compiler) {
  const clang::LangOptions &Language = Compiler.getLangOpts();
  std::vector<std::string> Flags = {
      "-Wno-everything", // Unlike -w, this covers the warnings that are errors by default.
      Language.CPlusPlus ? "-xc++" : "-xc",
      std::string("-std=") +
          clang::LangStandard::getLangStandardForKind(Language.LangStd).getName(),
      Language.CharIsSigned ? "-fsigned-char" : "-funsigned-char"};
  if (Language.CPlusPlus && !Language.CXXExceptions) Flags.emplace_back("-fno-exceptions");
  bool IsForHost = Triple(Compiler.getTargetOpts().Triple).getArch() ==
                   Triple(sys::getProcessTriple()).getArch();

  const std::vector<std::string> &Given = Compiler.getCodeGenOpts().CommandLineArgs;
  for (size_t Index = 0; Index < Given.size(); ++Index) {
    StringRef Flag = Given[Index];
    bool HasNext = Index + 1 < Given.size();
    const CompilerFlag *Known = findCompilerFlag(Flag);
    const bool ShapesCode = Known && Known->Does == CompilerFlag::Role::ShapesCode;
    const bool TakesValue = ShapesCode && (Known->Written == CompilerFlag::Form::Value ||
                                           Known->Written == CompilerFlag::Form::Path);
    if (HasNext && TakesValue && Flag == StringRef(Known->Spelling))
      Flags.insert(Flags.end(), {Flag.str(), Given[++Index]});
    else if (HasNext && IsForHost && (Flag == "-target-cpu" || Flag == "-target-feature"))
      Flags.insert(Flags.end(), {"-Xclang", Flag.str(), "-Xclang", Given[++Index]});
    else if (HasNext && Flag == "-plugin-arg-unfence")
      ++Index;
    // Clang joins a value only to a flag of one letter: `-isystem-x` is no `-isystem`.
    else if (ShapesCode && (!TakesValue || Known->Spelling.size() == 2))
      Flags.push_back(Flag.str());
  }
  return Flags;
}

Expected<SearchOutput> searchUnit(clang::CompilerInstance &Compiler, const PluginOptions &Options,
                                  const UnitSources &Unit) {
  const clang::SourceManager &Sources = Compiler.getSourceManager();
  clang::OptionalFileEntryRef Main = Sources.getFileEntryRefForID(Sources.getMainFileID());
  if (!Main || !sys::fs::is_regular_file(Main->getName()))
    return createStringError("checks must be in a regular file, not in standard input or a pipe");
  std::vector<std::string> Arguments = {(Main->getName().starts_with("-") ? "./" : "") +
                                        Main->getName().str()};
  append_range(Arguments, Options.Search);
  Arguments.emplace_back("--");
  append_range(Arguments, flagsForHost(Compiler));

  std::string Prefix = installationPrefix();
  std::optional<CacheEntry> Cached;
  if (!Options.NoCache) Cached.emplace(Options.Cache, describeRun(Prefix, Arguments, Unit));
  if (std::optional<std::string> Entry = Cached ? Cached->load() : std::nullopt)
    if (std::optional<SearchOutput> Old = expectedToStdOptional(parseOutput(*Entry)))
      if (all_of(Old->Result.FileHashes,
                 [](const auto &File) { return hasHashOnDisk(File.first, File.second); })) {
        Old->WasCached = true;
        return std::move(*Old);
      }

  Expected<std::string> Entry = runCommand(Prefix + "/bin/unfence", Arguments);
  if (!Entry) return Entry.takeError();
  Expected<SearchOutput> Output = parseOutput(*Entry);
  if (!Output || !Cached) return Output;
  // Another run may get further than one that a clock or a signal stopped.
  bool IsTimed =
      any_of(Options.Search, [](StringRef Flag) { return Flag.starts_with("--timeout"); });
  if (Output->Result.Reason.empty() && !(IsTimed && Output->Result.Verdict == "inconclusive"))
    Output->CacheProblem = toString(Cached->store(*Entry));
  return Output;
}

} // namespace unfence
