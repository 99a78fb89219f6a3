// Shows results as Clang's diagnostics, and exports their fixes.
#ifndef UNFENCE_PASSES_PLUGIN_MESSAGES_H
#define UNFENCE_PASSES_PLUGIN_MESSAGES_H

#include "passes/records/SavedResult.h"

#include "clang/Basic/Diagnostic.h"
#include "clang/Tooling/Core/Diagnostic.h"

namespace unfence {

class Messages {
public:
  using Level = clang::DiagnosticIDs::Level;

  explicit Messages(clang::DiagnosticsEngine &Engine) : Engine(Engine) {}

  /// A warning obeys `-w` and `-Werror`. Returns whether it was shown, and so may have notes.
  bool say(Level Severity, const std::string &Text, const SourceLocation &Where = {},
           llvm::ArrayRef<TextEdit> Fix = {});

  /// Violations, with the command's report, and the checks that have no verdict.
  void showVerdicts(const SavedResult &Result, const std::string &Report);
  /// Those in the files that `Unit` reads, or all if it is null.
  void showChanges(const SavedResult &Result, const UnitSources *Unit);

  /// Writes the fixes of the changes shown, for clang-apply-replacements.
  void exportFixes(std::string Path);

private:
  clang::FileID fileNamed(const std::string &Path);
  void keepFix(const SavedChange &Change);

  clang::DiagnosticsEngine &Engine;
  clang::tooling::TranslationUnitDiagnostics Fixes;
};

} // namespace unfence

#endif
