// Sums up what the preprocessor made of each file, which is how flags and macros shape code.
#ifndef UNFENCE_PASSES_RECORDER_PREPROCESSORHASHES_H
#define UNFENCE_PASSES_RECORDER_PREPROCESSORHASHES_H

#include "passes/records/SourceRecord.h"

#include "clang/Lex/MacroInfo.h"
#include "clang/Lex/PPCallbacks.h"

namespace unfence {

/// The hash of one inclusion of a file covers the branches skipped, the project's files
/// included, and the definitions of the project's and the command line's macros that it expands.
/// The platform's macros are left out, so that a hash holds for every target.
class PreprocessorHasher : public clang::PPCallbacks {
public:
  explicit PreprocessorHasher(clang::Preprocessor &Macros);

  /// By real path. Lacks the standard library.
  PreprocessorHashes hashes() const;

  void LexedFileChanged(clang::FileID File, LexedFileChangeReason Reason,
                        clang::SrcMgr::CharacteristicKind, clang::FileID,
                        clang::SourceLocation) override;
  void FileSkipped(const clang::FileEntryRef &File, const clang::Token &,
                   clang::SrcMgr::CharacteristicKind) override;
  void SourceRangeSkipped(clang::SourceRange Range, clang::SourceLocation) override;
  void MacroExpands(const clang::Token &Name, const clang::MacroDefinition &Definition,
                    clang::SourceRange Range, const clang::MacroArgs *) override;

private:
  struct Inclusion {
    std::string Path;
    uint64_t Hash = 0;
  };

  void add(llvm::StringRef Fact);
  void addIncluded(clang::FileEntryRef File);
  /// Empty for a macro of the platform's.
  const std::string &definitionOf(const clang::MacroInfo &Macro);

  clang::Preprocessor &Macros;
  const clang::SourceManager &Sources;
  std::vector<Inclusion> Inclusions;
  /// The open files, as indices of `Inclusions`; nothing for one that is not followed.
  std::vector<std::optional<size_t>> Open;
  llvm::DenseMap<const clang::MacroInfo *, std::string> Definitions;
  /// Where the latest `assert` is spelled. Checks run with it on, whatever the flags say.
  clang::SourceRange Assertion;
};

/// `llvm::xxh3_64bits` of every file that the compiler has read, by the name that opens it.
std::map<std::string, uint64_t> hashFilesRead(const clang::SourceManager &Sources);

} // namespace unfence

#endif
