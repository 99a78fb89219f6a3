// Splits an input's flags into the ways in which its build compiles it.
#include "utils/unfence/compile/Configurations.h"

#include "passes/records/CompilerFlags.h"

#include "llvm/Support/Path.h"

using namespace llvm;

namespace unfence {
namespace {

/// Returns the flags that are for Clang, and notes the others.
std::vector<std::string> takeOurFlags(ArrayRef<std::string> Words, Configuration &Way) {
  std::vector<std::string> ForClang;
  for (const GivenFlag &Flag : readFlags({Words.data(), Words.size()})) {
    StringRef Word = Flag.Words.front();
    if (Flag.is("-x") && (Flag.Value == "c" || Flag.Value == "c++")) Way.IsCxx = Flag.Value != "c";
    if (Word.consume_front(AssumingFlag))
      Way.Assumptions.push_back(Word.str());
    else if (Word.consume_front(BuiltByFlag))
      Way.BuiltBy = Word;
    else if (Word.consume_front(BuiltForFlag))
      Way.BuiltFor = Word;
    else if (Word.consume_front(BuiltWithFlag))
      Way.BuiltWith.push_back(Word.str());
    else if (Word == LaterStandardFlag)
      Way.MayTakeLaterStandard = true;
    else
      append_range(ForClang, Flag.Words);
  }
  return ForClang;
}

} // namespace

std::vector<Configuration> configurationsOf(StringRef Path, ArrayRef<std::string> Flags) {
  std::vector<ArrayRef<std::string>> Entries;
  while (true) {
    const size_t Length =
        Flags.take_until([](StringRef Word) { return Word.starts_with(BuiltByFlag); }).size();
    if (Length == Flags.size()) break;
    Entries.push_back(Flags.take_front(Length + 1));
    Flags = Flags.drop_front(Length + 1);
  }
  if (Entries.empty()) Entries.emplace_back();

  std::vector<Configuration> Ways(Entries.size());
  for (auto [Way, Entry] : zip(Ways, Entries)) {
    Way.IsCxx = isNamedAsCxx(Path);
    Way.BuildFlags = takeOurFlags(Entry, Way);
    Way.GivenFlags = takeOurFlags(Flags, Way);
  }
  return Ways;
}

std::optional<bool> isNamedAsCxx(StringRef Path) {
  const StringRef Extension = sys::path::extension(Path);
  if (Extension == ".c") return false;
  if (is_contained<StringRef>(
          {".c", ".cc", ".cp", ".cpp", ".cxx", ".c++", ".h", ".hh", ".hp", ".hpp", ".hxx", ".h++"},
          Extension.lower()))
    return true;
  return std::nullopt;
}

} // namespace unfence
