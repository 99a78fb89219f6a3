// Sums up what the preprocessor made of each file, which is how flags and macros shape code.
#include "passes/recorder/PreprocessorHashes.h"

#include "passes/records/SourceFiles.h"

#include "clang/Lex/Preprocessor.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace unfence {
namespace {

/// Absolute, and found without a system call.
StringRef pathOf(FileEntryRef File) {
  StringRef Path = File.getFileEntry().tryGetRealPathName();
  return Path.empty() ? File.getName() : Path;
}

} // namespace

PreprocessorHasher::PreprocessorHasher(Preprocessor &Macros)
    : Macros(Macros), Sources(Macros.getSourceManager()) {}

PreprocessorHashes PreprocessorHasher::hashes() const {
  PreprocessorHashes Result;
  for (const Inclusion &File : Inclusions) Result[realPathOf("", File.Path)].insert(File.Hash);
  return Result;
}

void PreprocessorHasher::add(StringRef Fact) {
  if (Open.empty() || !Open.back()) return;
  uint64_t &Hash = Inclusions[*Open.back()].Hash;
  Hash = llvm::xxh3_64bits(std::to_string(Hash) + ' ' + Fact.str());
}

void PreprocessorHasher::addIncluded(FileEntryRef File) {
  if (isProjectFile(pathOf(File))) add(realPathOf("", pathOf(File)));
}

void PreprocessorHasher::LexedFileChanged(FileID File, LexedFileChangeReason Reason,
                                          SrcMgr::CharacteristicKind, FileID,
                                          clang::SourceLocation) {
  if (Reason == LexedFileChangeReason::ExitFile) {
    if (!Open.empty()) Open.pop_back();
    return;
  }
  OptionalFileEntryRef Entry = Sources.getFileEntryRefForID(File);
  if (Entry) addIncluded(*Entry);
  Open.emplace_back();
  if (!Entry || kindOfFile(pathOf(*Entry)) != FileKind::User) return;
  Open.back() = Inclusions.size();
  Inclusions.push_back({pathOf(*Entry).str(), 0});
  // These options remove synchronisation, or change which fields share a word.
  const LangOptions &Language = Macros.getLangOpts();
  if (Language.CPlusPlus && !Language.ThreadsafeStatics) add("-fno-threadsafe-statics");
  if (Language.ShortEnums) add("-fshort-enums");
  if (Language.PackStruct) add("-fpack-struct=" + std::to_string(Language.PackStruct));
}

void PreprocessorHasher::FileSkipped(const FileEntryRef &File, const Token &,
                                     SrcMgr::CharacteristicKind) {
  addIncluded(File);
}

void PreprocessorHasher::SourceRangeSkipped(SourceRange Range, clang::SourceLocation) {
  if (Open.empty() || !Open.back()) return;
  add(std::to_string(Sources.getFileOffset(Range.getBegin())) + "-" +
      std::to_string(Sources.getFileOffset(Range.getEnd())));
}

void PreprocessorHasher::MacroExpands(const Token &Name, const MacroDefinition &Definition,
                                      SourceRange Range, const MacroArgs *) {
  if (Open.empty() || !Open.back() || !Definition.getMacroInfo()) return;
  const std::string &Body = definitionOf(*Definition.getMacroInfo());
  if (Body.empty()) {
    if (Name.getIdentifierInfo()->isStr("assert"))
      Assertion = {Sources.getSpellingLoc(Range.getBegin()),
                   Sources.getSpellingLoc(Range.getEnd())};
    return;
  }
  for (clang::SourceLocation At = Name.getLocation();;
       At = Sources.getImmediateMacroCallerLoc(At)) {
    if (clang::SourceLocation Spelled = Sources.getSpellingLoc(At);
        Assertion.getBegin() < Spelled && Spelled < Assertion.getEnd() &&
        Sources.isWrittenInSameFile(Assertion.getBegin(), Assertion.getEnd()))
      return;
    if (At.isFileID()) break;
  }
  add(Name.getIdentifierInfo()->getName().str() + Body);
}

const std::string &PreprocessorHasher::definitionOf(const MacroInfo &Macro) {
  auto [It, IsNew] = Definitions.try_emplace(&Macro);
  std::string &Body = It->second;
  clang::SourceLocation At = Macro.getDefinitionLoc();
  if (!IsNew || At.isInvalid()) return Body;
  OptionalFileEntryRef File = Sources.getFileEntryRefForID(Sources.getFileID(At));
  if (File ? !isProjectFile(pathOf(*File)) : !Sources.isWrittenInCommandLineFile(At)) return Body;
  for (const IdentifierInfo *Parameter : Macro.params()) Body += "," + Parameter->getName().str();
  Body += "=";
  for (const Token &Part : Macro.tokens()) Body += Macros.getSpelling(Part) + " ";
  return Body;
}

std::map<std::string, uint64_t> hashFilesRead(const SourceManager &Sources) {
  std::map<std::string, uint64_t> Hashes;
  for (const auto &[File, Content] : make_range(Sources.fileinfo_begin(), Sources.fileinfo_end()))
    if (std::optional<StringRef> Bytes = Content->getBufferDataIfLoaded()) {
      SmallString<256> Name = File.getName();
      Sources.getFileManager().FixupRelativePath(Name);
      Hashes.emplace(Name.str(), llvm::xxh3_64bits(*Bytes));
    }
  return Hashes;
}

} // namespace unfence
