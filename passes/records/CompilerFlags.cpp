// The table of compiler flags, and the reader of a command line that uses it.
#include "passes/records/CompilerFlags.h"

#include <algorithm>

namespace unfence {
namespace {

using enum CompilerFlag::Form;
using enum CompilerFlag::Role;

constexpr CompilerFlag KnownFlags[] = {
    {"-fsanitize", Prefix, Interferes},
    {"-fprofile", Prefix, Interferes},
    {"-fcoverage", Prefix, Interferes},
    {"--coverage", Prefix, Interferes},
    {"-ftest-coverage", Prefix, Interferes},
    {"-finstrument", Prefix, Interferes},
    {"-fxray", Prefix, Interferes},
    {"-flto", Prefix, Interferes},
    {"-fpass-plugin", Prefix, Interferes},
    {"-ffile-prefix-map", Prefix, Interferes},
    {"-fdebug-prefix-map", Prefix, Interferes},
    {"-ffile-compilation-dir=", Prefix, Interferes},
    {"-fdebug-compilation-dir=", Prefix, Interferes},
    {"-fsplit-stack", Prefix, Interferes},
    {"-fcf-protection", Prefix, Interferes},
    {"-gsplit-dwarf", Prefix, Interferes},
    {"-gline-", Prefix, Interferes},
    {"-gno-column-info", Prefix, Interferes},
    {"-gno-inline-line", Prefix, Interferes},
    {"-save-temps", Prefix, Interferes},
    {"-fwhole-program-vtables", Prefix, Interferes},
    {"-fplugin-arg-unfence-", Prefix, Interferes},
    {"-pg", Switch, Interferes},
    {"-fsyntax-only", Switch, Interferes},
    {"-E", Switch, Interferes},
    {"-S", Switch, Interferes},

    {"-W", Prefix, BuildOnly},
    {"-Wp,-M", Prefix, BuildOnly},
    {"-O", Prefix, BuildOnly},
    {"-M", Prefix, BuildOnly},
    {"-g", Prefix, BuildOnly},
    {"-o", Prefix, BuildOnly},
    {"-pedantic", Prefix, BuildOnly},
    {"-fdeps", Prefix, BuildOnly},
    {"-fdiagnostics", Prefix, BuildOnly},
    {"-fcolor", Prefix, BuildOnly},
    {"-fmodule-mapper", Prefix, BuildOnly},
    {"-fmodules-ts", Prefix, BuildOnly},
    {"-fno-fat-lto", Prefix, BuildOnly},
    {"-c", Switch, BuildOnly},
    {"--", Switch, BuildOnly},
    {"-o", Separate, BuildOnly},
    {"-MF", Separate, BuildOnly},
    {"-MT", Separate, BuildOnly},
    {"-MQ", Separate, BuildOnly},
    {"-MJ", Separate, BuildOnly},
    {"-Xlinker", Separate, BuildOnly},
    {"-Xassembler", Separate, BuildOnly},
    {"-Xanalyzer", Separate, BuildOnly},
    {"-mllvm", Separate, BuildOnly},
    {"-z", Separate, BuildOnly},
    {"-u", Separate, BuildOnly},
    {"-e", Separate, BuildOnly},
    {"-T", Separate, BuildOnly},
    {"--param", Separate, BuildOnly},
    {"--serialize-diagnostics", Separate, BuildOnly},
    {"-dependency-file", Separate, BuildOnly},
    {"-B", Value, BuildOnly},
    {"-L", Value, BuildOnly},
    {"-l", Value, BuildOnly},
    {"-mtune=", Prefix, BuildOnly},

    // GCC's own, which Clang rejects.
    {"-aux-info", Separate, BuildOnly},
    {"-dumpbase", Separate, BuildOnly},
    {"-dumpbase-ext", Separate, BuildOnly},
    {"-dumpdir", Separate, BuildOnly},
    {"-fanalyzer", Prefix, BuildOnly},
    {"-fcallgraph-info", Prefix, BuildOnly},
    {"-fcanonical-system-headers", Switch, BuildOnly},
    {"-fno-canonical-system-headers", Switch, BuildOnly},
    {"-fconcepts-diagnostics-depth=", Prefix, BuildOnly},
    {"-fconserve-stack", Switch, BuildOnly},
    {"-fdevirtualize", Prefix, BuildOnly},
    {"-fdump-ipa-", Prefix, BuildOnly},
    {"-fdump-rtl-", Prefix, BuildOnly},
    {"-fdump-tree-", Prefix, BuildOnly},
    {"-fgraphite", Prefix, BuildOnly},
    {"-fipa-", Prefix, BuildOnly},
    {"-fno-ipa-", Prefix, BuildOnly},
    {"-flifetime-dse", Prefix, BuildOnly},
    {"-fno-lifetime-dse", Switch, BuildOnly},
    {"-floop-", Prefix, BuildOnly},
    {"-fno-gnu-unique", Switch, BuildOnly},
    {"-fopt-info", Prefix, BuildOnly},
    {"-fsched", Prefix, BuildOnly},
    {"-ftree-", Prefix, BuildOnly},
    {"-fno-tree-", Prefix, BuildOnly},
    {"-fvar-tracking", Prefix, BuildOnly},
    {"-fno-var-tracking", Prefix, BuildOnly},

    {"-D", Value, ShapesCode},
    {"-U", Value, ShapesCode},
    {"-I", Path, ShapesCode},
    {"-isystem", Path, ShapesCode},
    {"-iquote", Path, ShapesCode},
    {"-idirafter", Path, ShapesCode},
    {"-isystem-after", Path, ShapesCode},
    {"-cxx-isystem", Path, ShapesCode},
    {"-iprefix", Path, ShapesCode},
    {"-iwithprefix", Value, ShapesCode},
    {"-iwithprefixbefore", Value, ShapesCode},
    {"-ivfsoverlay", Path, ShapesCode},
    {"-include", Path, ShapesCode},
    {"-include-pch", Path, ShapesCode},
    {"-imacros", Path, ShapesCode},
    {"-Wp,", Prefix, ShapesCode},
    {"-fpack-struct=", Prefix, ShapesCode},
    {"-ftemplate-depth=", Prefix, ShapesCode},
    {"-fconstexpr-", Prefix, ShapesCode},
    {"-pthread", Switch, ShapesCode},
    {"-fno-rtti", Switch, ShapesCode},
    {"-fwrapv", Switch, ShapesCode},
    {"-fno-threadsafe-statics", Switch, ShapesCode},
    {"-fshort-enums", Switch, ShapesCode},
    {"-fms-extensions", Switch, ShapesCode},
    {"-fchar8_t", Switch, ShapesCode},
    {"-fno-char8_t", Switch, ShapesCode},
    {"-fgnu89-inline", Switch, ShapesCode},
    {"-fno-access-control", Switch, ShapesCode},
    {"-fdeclspec", Switch, ShapesCode},
    {"-fno-elide-constructors", Switch, ShapesCode},
    {"-fno-operator-names", Switch, ShapesCode},

    {"-isysroot", Path, ShapesTarget},
    {"--sysroot=", Path, ShapesTarget},
    {"--gcc-toolchain=", Path, ShapesTarget},
    {"--gcc-install-dir=", Path, ShapesTarget},

    {"-x", Value, Selects},
    {"-std=", Value, Selects},
    {"-ansi", Switch, Selects},
    {"--target=", Value, Selects},
    {"--driver-mode=", Value, Selects},
};

/// Each takes its value after `=` or as the next word.
constexpr std::pair<std::string_view, std::string_view> LongForms[] = {
    {"--define-macro", "-D"},
    {"--undefine-macro", "-U"},
    {"--include-directory", "-I"},
    {"--include-directory-after", "-idirafter"},
    {"--include", "-include"},
    {"--imacros", "-imacros"},
    {"--language", "-x"},
    {"--std", "-std="},
    {"--sysroot", "--sysroot="},
    {"-target", "--target="},
    {"--output", "-o"},
    {"--param", "--param"},
};

using WordList = std::span<const std::string>;

/// Reads the first flag, and drops its words.
GivenFlag takeFlag(WordList &Words, bool ForPreprocessor) {
  const std::string_view Word = Words.front();
  GivenFlag Flag;
  bool TakesNext = false;
  const std::string_view Name = Word.substr(0, Word.find('='));
  const auto *Long =
      std::ranges::find_if(LongForms, [&](const auto &Form) { return Form.first == Name; });
  if (Long != std::end(LongForms)) {
    Flag.Known = findCompilerFlag(Long->second);
    TakesNext = Name == Word;
    if (!TakesNext) Flag.Value = Word.substr(Name.size() + 1);
  } else if (const CompilerFlag *Known = findCompilerFlag(Word)) {
    Flag.Known = Known;
    Flag.Value = Word.substr(Known->Spelling.size());
    TakesNext = Known->Written != Switch && Known->Written != Prefix && Flag.Value.empty() &&
                !Word.ends_with('=');
    TakesNext |= ForPreprocessor && (Word == "-MD" || Word == "-MMD");
  }
  const size_t Length = TakesNext && Words.size() > 1 ? 2 : 1;
  if (Length == 2) Flag.Value = Words[1];
  Flag.Words.assign(Words.begin(), Words.begin() + static_cast<std::ptrdiff_t>(Length));
  Words = Words.subspan(Length);
  return Flag;
}

/// Reads flags that `Forwarder` hands on, and spells each with it again.
void readForwarded(const std::string &Forwarder, WordList Words, std::vector<GivenFlag> &Flags) {
  const bool IsList = Forwarder == "-Wp";
  while (!Words.empty()) {
    GivenFlag Flag = takeFlag(Words, IsList || Forwarder == "-Xpreprocessor");
    // The front end's own flags only start like the driver's: `-load` names no library.
    if (Forwarder == "-Xclang" && Flag.does(BuildOnly) && Flag.Words.size() == 1)
      Flag.Known = nullptr;
    std::vector<std::string> Written;
    if (IsList) Written.push_back(Forwarder);
    for (const std::string &Word : Flag.Words)
      if (IsList)
        Written.back() += "," + Word;
      else
        Written.insert(Written.end(), {Forwarder, Word});
    Flag.Words = std::move(Written);
    Flag.IsForwarded = true;
    Flags.push_back(std::move(Flag));
  }
}

} // namespace

const CompilerFlag *findCompilerFlag(std::string_view Word) {
  const CompilerFlag *Best = nullptr;
  for (const CompilerFlag &Flag : KnownFlags) {
    const bool IsWhole = Flag.Written == Switch || Flag.Written == Separate;
    if (IsWhole && Word == Flag.Spelling) return &Flag;
    if (!IsWhole && Word.starts_with(Flag.Spelling) &&
        (!Best || Best->Spelling.size() < Flag.Spelling.size()))
      Best = &Flag;
  }
  return Best;
}

std::vector<GivenFlag> readFlags(WordList Words) {
  std::vector<GivenFlag> Flags;
  while (!Words.empty()) {
    const std::string &First = Words.front();
    std::vector<std::string> Inner;
    if (First.starts_with("-Wp,")) {
      // A flag and its value may be in two such words.
      for (; !Words.empty() && Words[0].starts_with("-Wp,"); Words = Words.subspan(1))
        for (const char C : std::string_view(Words[0]).substr(3))
          if (C == ',')
            Inner.emplace_back();
          else
            Inner.back() += C;
      readForwarded("-Wp", Inner, Flags);
    } else if (Words.size() > 1 &&
               (First == "-Xclang" || First == "-Xpreprocessor" || First == "-Xarch_host")) {
      for (; Words.size() > 1 && Words[0] == First; Words = Words.subspan(2))
        Inner.push_back(Words[1]);
      readForwarded(First, Inner, Flags);
    } else {
      Flags.push_back(takeFlag(Words, /*ForPreprocessor=*/false));
    }
  }
  return Flags;
}

} // namespace unfence
