// Reads compile_commands.json with LLVM alone: loading Clang's library would slow every start.
#include "utils/unfence/compile/CompilationDatabase.h"

#include "utils/unfence/compile/BuildCommand.h"
#include "utils/unfence/findings/Sources.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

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

/// Splits as a POSIX shell does, with no expansion. LLVM's tokenizer follows the rules of a
/// response file instead, where a backslash escapes inside any quotes.
llvm::Expected<std::vector<std::string>> splitCommand(StringRef Command) {
  std::vector<std::string> Words;
  bool InWord = false;
  char Quote = 0;
  for (size_t I = 0; I < Command.size(); ++I) {
    char C = Command[I];
    const bool Escapes = C == '\\' && Quote != '\'' && I + 1 < Command.size() &&
                         (!Quote || StringRef("$`\"\\\n").contains(Command[I + 1]));
    if (Escapes) C = Command[++I];
    if (Escapes && C == '\n') continue;
    // CMake leaves a dollar doubled, as it is for Make and Ninja.
    if (Escapes && Command.substr(I).starts_with("$$")) ++I;
    if (!Escapes && !Quote && llvm::isSpace(C)) {
      InWord = false;
      continue;
    }
    if (!std::exchange(InWord, true)) Words.emplace_back();
    if (!Escapes && (Quote ? C == Quote : C == '"' || C == '\''))
      Quote = Quote ? '\0' : C;
    else
      Words.back() += C;
  }
  if (Quote) return llvm::createStringError("its command has a quote that is never closed");
  return Words;
}

llvm::Expected<BuildCommand> commandOf(const Entry &Found, const fs::path &Home) {
  llvm::Expected<std::vector<std::string>> Words =
      Found.Arguments ? *Found.Arguments : splitCommand(Found.CommandLine.value_or(""));
  if (!Words) return Words.takeError();
  return readBuildCommand(*Words, Home / Found.Directory, Home / Found.Directory / Found.File);
}

/// The header that some entry compiles to `Output`, which need not have been built.
std::optional<fs::path> sourceOf(const fs::path &Output, const std::vector<Entry> &Entries,
                                 const fs::path &Home) {
  for (const Entry &Candidate : Entries)
    if (const auto Command = llvm::expectedToStdOptional(commandOf(Candidate, Home)))
      for (const GivenFlag &Flag : Command->Flags)
        if (Flag.is("-o") &&
            (Command->Folder / Flag.Value).lexically_normal() == Output.lexically_normal())
          return Command->Source;
  return std::nullopt;
}

llvm::Expected<std::vector<std::string>>
flagsOf(const Entry &Found, const std::vector<Entry> &Entries, const fs::path &Home) {
  llvm::Expected<BuildCommand> Command = commandOf(Found, Home);
  if (!Command) return Command.takeError();
  return flagsForCheck(*Command,
                       [&](const fs::path &Output) { return sourceOf(Output, Entries, Home); });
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
    std::vector<std::vector<std::string>> Distinct;
    for (const Entry &Candidate : *Entries) {
      if (!fs::equivalent(Home / Candidate.Directory / Candidate.File, Input.Path, Ignored))
        continue;
      auto Flags = flagsOf(Candidate, *Entries, Home);
      if (!Flags)
        return UsageError{Name + ": cannot use the entry for '" + Input.Path +
                          "': " + toString(Flags.takeError())};
      if (!llvm::is_contained(Distinct, *Flags)) Distinct.push_back(std::move(*Flags));
    }
    if (Distinct.empty())
      return UsageError{Name + " has no entry for '" + Input.Path +
                        "'; add the file to the build, or give its flags after '--' without -p"};
    Input.Flags.clear();
    for (const std::vector<std::string> &Flags : Distinct) llvm::append_range(Input.Flags, Flags);
  }
  return std::nullopt;
}

} // namespace unfence
