// Shows results as Clang's diagnostics.
#ifndef UNFENCE_PASSES_PLUGIN_MESSAGES_H
#define UNFENCE_PASSES_PLUGIN_MESSAGES_H

#include "passes/plugin/SharedFixes.h"

#include "clang/Basic/Diagnostic.h"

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
  /// Those in the files that `Unit` reads, or all if it is null. One that a result of `All`
  /// objects to has no fix-it. Returns the files whose changes may be exported.
  std::set<std::string> showChanges(const SavedResult &Result, const UnitSources *Unit,
                                    llvm::ArrayRef<const SavedResult *> All);
  void showExport(const ExportOutcome &Outcome, bool IsToFolder);

private:
  clang::FileID fileNamed(const std::string &Path);

  clang::DiagnosticsEngine &Engine;
};

} // namespace unfence

#endif
