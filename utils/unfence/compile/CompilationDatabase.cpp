// Reads compile_commands.json with LLVM alone: loading Clang's library would slow every start.
#include "utils/unfence/compile/CompilationDatabase.h"

#include "passes/records/CompilerFlags.h"
#include "utils/unfence/findings/Sources.h"

#include "llvm/Support/CommandLine.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/StringSaver.h"

#include <filesystem>

namespace unfence {

namespace fs = std::filesystem;
using llvm::StringRef;

namespace {

struct Entry {
  std::string Directory, File;
  std::optional<std::string> CommandLine;
  std::optional<std::vector<std::string>> Arguments;
};

bool fromJSON(const llvm::json::Value &Value, Entry &Out, llvm::json::Path Path) {
  llvm::json::ObjectMapper Fields(Value, Path);
  if (!Fields || !Fields.map("directory", Out.Directory) || !Fields.map("file", Out.File) ||
      !Fields.map("command", Out.CommandLine) || !Fields.map("arguments", Out.Arguments))
    return false;
  if (!Out.CommandLine && !Out.Arguments) Path.report("expected a command or arguments");
  return Out.CommandLine || Out.Arguments;
}

/// A flag that is not known is kept, since it may change what the code means; Clang rejects the
/// ones that it does not know either.
bool isIrrelevant(const CompilerFlag *Flag) {
  return Flag && (Flag->Does == CompilerFlag::Role::BuildOnly ||
                  Flag->Does == CompilerFlag::Role::Interferes);
}

bool sameFile(const fs::path &A, const fs::path &B) {
  std::error_code Ignored;
  return fs::equivalent(A, B, Ignored);
}

std::vector<std::string> relevantFlags(llvm::ArrayRef<const char *> Words, const fs::path &Folder,
                                       const fs::path &Source) {
  // The compiler, and launchers such as ccache, come before the first flag.
  Words = Words.drop_until([](StringRef Word) { return Word.starts_with("-"); });
  auto Take = [&] {
    const StringRef Word = Words.empty() ? "" : Words.front();
    Words = Words.drop_front(Words.empty() ? 0 : 1);
    return Word;
  };
  std::vector<std::string> Flags;
  while (!Words.empty()) {
    StringRef Word = Take();
    const CompilerFlag *Flag = findCompilerFlag(Word);
    if (Flag && Flag->Written == CompilerFlag::Form::Separate) {
      Take();
    } else if (Word == "-Xclang") {
      // CMake passes a precompiled header twice: as a binary, which is useless here, and as text.
      const StringRef Inner = Take();
      if (Inner != "-include-pch")
        Flags.insert(Flags.end(), {Word.str(), Inner.str()});
      else
        Words = Words.drop_front(std::min<size_t>(2, Words.size()));
    } else if (Flag && Flag->Written == CompilerFlag::Form::Path) {
      Word.consume_front(Flag->Spelling);
      const fs::path Path = (Word.empty() ? Take() : Word).str();
      // A forced include that is not in the folder is looked up on the include path.
      std::error_code Ignored;
      Flags.push_back(StringRef(Flag->Spelling).rtrim('=').str());
      Flags.push_back(fs::exists(Folder / Path, Ignored) || Flags.back() == "-I" ? Folder / Path
                                                                                 : Path);
    } else if (!isIrrelevant(Flag) && !sameFile(Folder / Word.str(), Source)) {
      Flags.push_back(Word.str());
    }
  }
  return Flags;
}

llvm::Expected<std::vector<std::string>> flagsOf(const Entry &Found, const fs::path &Folder) {
  llvm::BumpPtrAllocator Allocator;
  llvm::StringSaver Saver(Allocator);
  llvm::SmallVector<const char *> Words;
  if (Found.Arguments)
    for (const std::string &Word : *Found.Arguments) Words.push_back(Word.c_str());
  else
    llvm::cl::TokenizeGNUCommandLine(*Found.CommandLine, Saver, Words);
  llvm::cl::ExpansionContext Expander(Allocator, llvm::cl::TokenizeGNUCommandLine);
  if (llvm::Error Error = Expander.setCurrentDir(Folder.native()).expandResponseFiles(Words))
    return Error;
  return relevantFlags(Words, Folder, Folder / Found.File);
}

} // namespace

std::optional<UsageError> takeFlagsFromDatabase(const std::string &Location,
                                                std::vector<InputFile> &Inputs) {
  std::error_code Ignored;
  fs::path Path = Location;
  if (!fs::is_regular_file(Path, Ignored)) Path /= "compile_commands.json";
  const std::string Name = "'" + Path.string() + "'";
  const std::optional<std::string> Text = readFile(Path);
  if (!Text)
    return UsageError{"cannot read " + Name +
                      "; CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON"};
  StringRef Json = *Text;
  Json.consume_front("\xEF\xBB\xBF");
  auto Entries = llvm::json::parse<std::vector<Entry>>(Json, "entries");
  if (!Entries)
    return UsageError{Name + " is not a compilation database: " + toString(Entries.takeError())};

  const fs::path Home = fs::absolute(Path, Ignored).parent_path();
  for (InputFile &Input : Inputs) {
    if (Input.Path.ends_with(".ll") || Input.Path.ends_with(".bc")) continue;
    const auto Found = llvm::find_if(*Entries, [&](const Entry &Candidate) {
      return sameFile(Home / Candidate.Directory / Candidate.File, Input.Path);
    });
    if (Found == Entries->end())
      return UsageError{Name + " has no entry for '" + Input.Path +
                        "'; add the file to the build, or give its flags after '--' without -p"};
    auto Flags = flagsOf(*Found, Home / Found->Directory);
    if (!Flags) return UsageError{Name + ": " + toString(Flags.takeError())};
    Input.Flags = std::move(*Flags);
  }
  return std::nullopt;
}

} // namespace unfence
