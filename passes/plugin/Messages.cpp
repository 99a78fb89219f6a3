// Shows results as Clang's diagnostics, and exports their fixes.
#include "passes/plugin/Messages.h"

#include "passes/records/SourceFiles.h"

#include "clang/Basic/FileManager.h"
#include "clang/Basic/SourceManager.h"
#include "clang/Tooling/DiagnosticsYaml.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;

namespace unfence {
namespace {

bool isEditable(const SavedChange &Change) {
  return !Change.InSystemHeader && !Change.Edits.empty();
}

std::string describeChecks(const SavedResult &Result) {
  std::vector<std::string> Checks;
  Checks.reserve(Result.Checks.size());
  for (const SavedCheck &Check : Result.Checks)
    Checks.push_back("'" + Check.Name + "' (" + Check.Scope + ")");
  return join(Checks, ", ");
}

} // namespace

clang::FileID Messages::fileNamed(const std::string &Path) {
  if (Path.empty()) return {};
  clang::SourceManager &Sources = Engine.getSourceManager();
  clang::OptionalFileEntryRef File = Sources.getFileManager().getOptionalFileRef(Path);
  return File ? Sources.getOrCreateFileID(*File, clang::SrcMgr::C_User) : clang::FileID();
}

bool Messages::say(Level Severity, const std::string &Text, const SourceLocation &Where,
                   ArrayRef<TextEdit> Fix) {
  // Clang applies none of these options to a plugin's diagnostics.
  if (Severity == Level::Warning) {
    if (Engine.getIgnoreAllWarnings()) return false;
    if (Engine.getWarningsAsErrors()) Severity = Level::Error;
  }
  clang::SourceLocation At;
  if (clang::FileID File = fileNamed(Where.File); File.isValid() && Where.Line)
    At = Engine.getSourceManager().translateLineCol(File, Where.Line, std::max(Where.Column, 1U));
  SmallVector<clang::FixItHint, 2> Hints;
  for (const TextEdit &Edit : Fix) {
    clang::SourceLocation Begin =
        Engine.getSourceManager().getComposedLoc(fileNamed(Edit.File), Edit.Offset);
    Hints.push_back(clang::FixItHint::CreateReplacement(
        clang::CharSourceRange::getCharRange(Begin, Begin.getLocWithOffset(Edit.Length)),
        Edit.Text));
  }
  StringRef Format = Severity == Level::Note ? "%0" : "%0 [unfence]";
  Engine.Report(At, Engine.getDiagnosticIDs()->getCustomDiagID(Severity, Format))
      << Text << ArrayRef(Hints);
  return true;
}

void Messages::showVerdicts(const SavedResult &Result, const std::string &Report) {
  bool IsExplained = Result.Verdict == "verified";
  for (const SavedCheck &Check : Result.Checks) {
    if (Check.Verdict == "verified") continue;
    IsExplained = true;
    std::string Name = "check '" + Check.Name + "' ";
    if (Check.Verdict == "violation")
      say(Level::Error, Name + "fails: " + Check.Message, Check.Where);
    else
      say(Level::Warning,
          Name + "is " + Check.Verdict + ", so nothing is suggested: " + Check.Message,
          Check.Where);
  }
  if (!IsExplained)
    say(Level::Warning,
        "the search is " + Result.Verdict + ", so nothing is suggested: " + Result.Reason);
  if (Result.Verdict == "violation") say(Level::Note, "the full report is:\n" + Report);
}

void Messages::showChanges(const SavedResult &Result, const UnitSources *Unit) {
  bool Together = Result.onlyTogether();
  bool CanFix = !Together || all_of(Result.Changes, isEditable);
  bool HasShown = false;
  for (const SavedChange &Change : Result.Changes) {
    if (Unit && !Together && !Unit->FileHashes.contains(Change.Where.File)) continue;
    bool HasFix = CanFix && isEditable(Change);
    if (HasFix) keepFix(Change);
    if (!say(Level::Warning, Change.Message + " (" + Change.Gains + ")", Change.Where,
             HasFix ? ArrayRef(Change.Edits) : std::nullopt))
      continue;
    HasShown = true;
    say(Level::Note, (Together ? "only together with all the other changes, " : "") +
                         ("verified for " + describeChecks(Result)));
  }
  // A remark fails no build, and needs no warning before it.
  for (const auto &[Where, Text] : Result.Withheld)
    if (!Engine.getIgnoreAllWarnings() && (!Unit || Unit->FileHashes.contains(Where.File)))
      say(Level::Remark, Text, Where);
  if (!HasShown) return;
  std::map<std::string, std::set<unsigned>> Unexercised;
  for (const SourceLocation &Where : Result.Unexercised)
    if (!Unit || Unit->FileHashes.contains(Where.File)) Unexercised[Where.File].insert(Where.Line);
  for (const auto &[File, Lines] : Unexercised)
    say(Level::Note,
        formatv("no check exercised {0}:{1:$[,]}; that code may rely on the orders above", File,
                make_range(Lines.begin(), Lines.end())));
}

void Messages::keepFix(const SavedChange &Change) {
  clang::tooling::Diagnostic &Fix =
      Fixes.Diagnostics.emplace_back("unfence", clang::tooling::Diagnostic::Warning, "");
  Fix.Message.Message = Change.Message;
  Fix.Message.FilePath = Change.Where.File;
  Fix.Message.FileOffset = Change.Edits.front().Offset;
  for (const TextEdit &Edit : Change.Edits)
    if (Error Conflict = Fix.Message.Fix[Edit.File].add(
            clang::tooling::Replacement(Edit.File, Edit.Offset, Edit.Length, Edit.Text)))
      say(Level::Error, "cannot export a fix: " + toString(std::move(Conflict)), Change.Where);
}

void Messages::exportFixes(std::string Path) {
  const clang::SourceManager &Sources = Engine.getSourceManager();
  if (clang::OptionalFileEntryRef Main = Sources.getFileEntryRefForID(Sources.getMainFileID()))
    Fixes.MainSourceFile = realPathOf("", Main->getName());
  if (sys::fs::is_directory(Path))
    Path += "/" + sys::path::filename(Fixes.MainSourceFile).str() + "-" +
            utohexstr(xxh3_64bits(Fixes.MainSourceFile)) + ".yaml";
  // Written even if empty, so that no fix of an earlier compilation stays behind.
  if (Error Failure = writeToOutput(Path, [&](raw_ostream &Out) {
        yaml::Output Yaml(Out);
        Yaml << Fixes;
        return Error::success();
      }))
    say(Level::Error, "cannot export the fixes: " + toString(std::move(Failure)));
}

} // namespace unfence
