// Tells a compiler's family, version and target from its name and from where that leads.
#include "utils/unfence/compile/BuildCompiler.h"

#include "passes/records/SourceFiles.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace unfence {
namespace {

/// The defaults from one release up to the next row's.
struct Defaults {
  StringLiteral Family;
  unsigned Since;
  StringLiteral C, Cxx;
};

/// A family's last row is for the releases that are too new to know.
constexpr Defaults KnownDefaults[] = {
    {"gcc", 1, "gnu89", "gnu++98"},
    {"gcc", 5, "gnu11", "gnu++98"},
    {"gcc", 6, "gnu11", "gnu++14"},
    {"gcc", 8, "gnu17", "gnu++14"},
    {"gcc", 11, "gnu17", "gnu++17"},
    {"gcc", 15, "gnu23", "gnu++17"},
    {"gcc", 16, "", ""},
    {"clang", 4, "gnu11", "gnu++98"},
    {"clang", 6, "gnu11", "gnu++14"},
    {"clang", 11, "gnu17", "gnu++14"},
    {"clang", 16, "gnu17", "gnu++17"},
    {"clang", 21, "", ""},
};

/// The prefix of `x86_64-linux-gnu-gcc` is a triple, and that of `musl-gcc` is not.
bool isTriple(StringRef Prefix) {
  const Triple Parsed(Triple::normalize(Prefix));
  return Parsed.getArch() != Triple::UnknownArch ||
         (Prefix.contains('-') &&
          (Parsed.getOS() != Triple::UnknownOS || Prefix.ends_with("-elf")));
}

std::optional<BuildCompiler> parseName(StringRef Path) {
  static const Regex Pattern(
      R"(^((.*)-)?(gcc|g\+\+|clang|clang\+\+|cc|c\+\+|cl)(-?([0-9]+)[.0-9]*)?(-posix|-win32)?(\.exe)?$)");
  SmallVector<StringRef> Groups;
  if (!Pattern.match(sys::path::filename(Path), &Groups)) return std::nullopt;
  const StringRef Prefix = Groups[2], Tool = Groups[3];
  BuildCompiler Found;
  if (Tool.starts_with("g")) Found.Family = "gcc";
  if (Tool.starts_with("clang")) Found.Family = "clang";
  if (Groups[5].getAsInteger(10, Found.Version)) Found.Version = 0;
  if (isTriple(Prefix)) Found.Target = Prefix;
  Found.IsCxxDriver = Tool.ends_with("++");
  Found.IsCl = Tool == "cl";
  return Found;
}

/// The real paths that the word may stand for. The first may be ccache under a compiler's name.
std::vector<std::string> installedAs(StringRef Word, const std::filesystem::path &Folder) {
  std::vector<std::string> Paths;
  const auto Try = [&](StringRef Directory, StringRef Name) {
    std::string Real = realPathOf(Directory, Name);
    if (sys::fs::can_execute(Real)) Paths.push_back(std::move(Real));
  };
  if (Word.contains('/')) {
    Try(Folder.native(), Word);
    if (Paths.empty() || sys::path::filename(Paths.front()) != "ccache") return Paths;
  }
  const std::string Search = sys::Process::GetEnv("PATH").value_or("");
  for (const StringRef Directory : split(Search, ':')) Try(Directory, sys::path::filename(Word));
  return Paths;
}

} // namespace

std::optional<std::string> BuildCompiler::defaultStandard(bool IsCxx) const {
  if (const StringRef File = sys::path::filename(Name); !IsCxx && (File == "c89" || File == "c99"))
    return File.str();
  StringRef Standard;
  for (const Defaults &Row : KnownDefaults)
    if (Row.Family == Family && Row.Since <= Version) Standard = IsCxx ? Row.Cxx : Row.C;
  return Standard.empty() ? std::nullopt : std::optional(Standard.str());
}

bool namesCompiler(StringRef Word) {
  return !Word.starts_with('-') && !Word.starts_with('@') && !Word.contains('=') && parseName(Word);
}

BuildCompiler identifyCompiler(StringRef Word, const std::filesystem::path &Folder) {
  const std::optional<BuildCompiler> Named = parseName(Word);
  BuildCompiler Found = Named.value_or(BuildCompiler());
  Found.Name = Word;
  if (const StringRef Stem = sys::path::stem(Word); !Named)
    Found.IsCxxDriver = Stem.contains("++") || Stem.ends_with("cxx") || Stem.starts_with("icp");

  for (const StringRef Path : installedAs(Word, Folder)) {
    if (sys::path::filename(Path) == "ccache") continue;
    const std::optional<BuildCompiler> Real = parseName(Path);
    if (!Real) break;
    if (Found.Family.empty()) Found.Family = Real->Family;
    if (Found.Target.empty()) Found.Target = Real->Target;
    if (!Found.Version) Found.Version = Real->Version;
    // Debian keeps the version in the folder's name: /usr/lib/llvm-14/bin/clang.
    if (StringRef Rest = Path.split("/llvm-").second; !Found.Version && Found.Family == "clang")
      std::ignore = Rest.consumeInteger(10, Found.Version);
    break;
  }
  return Found;
}

bool isHostTarget(StringRef Target) {
  const Triple Host(sys::getProcessTriple()), Other(Triple::normalize(Target));
  return Other.getArch() == Host.getArch() && Other.getOS() == Host.getOS() && !Other.isX32() &&
         !Other.isAndroid();
}

} // namespace unfence
