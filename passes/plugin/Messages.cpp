// Shows results as Clang's diagnostics.
#include "passes/plugin/Messages.h"

#include "clang/Basic/FileManager.h"
#include "clang/Basic/SourceManager.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;

namespace unfence {
namespace {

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

std::set<std::string> Messages::showChanges(const SavedResult &Result, const UnitSources *Unit,
                                            ArrayRef<const SavedResult *> All) {
  std::set<std::string> Fixable;
  bool Together = Result.onlyTogether();
  bool CanFix = !Together || all_of(Result.Changes, std::mem_fn(&SavedChange::isEditable));
  bool HasShown = false;
  for (const SavedChange &Change : Result.Changes) {
    if (Unit && !Together && !Unit->FileHashes.contains(Change.Where.File)) continue;
    if (CanFix) Fixable.insert(Change.Where.File);
    const SavedResult *Objector = findObjector(Change, Result, All);
    bool HasFix = CanFix && Change.isEditable() && !Objector;
    if (!say(Level::Warning, Change.Message + " (" + Change.Gains + ")", Change.Where,
             HasFix ? ArrayRef(Change.Edits) : std::nullopt))
      continue;
    HasShown = true;
    say(Level::Note, (Together ? "only together with all the other changes, " : "") +
                         ("verified for " + describeChecks(Result)));
    if (Objector)
      say(Level::Note,
          "there is no fix-it, as it is not verified for " + describeChecks(*Objector));
  }
  // A remark fails no build, and needs no warning before it.
  for (const auto &[Where, Text] : Result.Withheld)
    if (!Engine.getIgnoreAllWarnings() && (!Unit || Unit->FileHashes.contains(Where.File)))
      say(Level::Remark, Text, Where);
  if (!HasShown) return Fixable;
  std::map<std::string, std::set<unsigned>> Unexercised;
  for (const SourceLocation &Where : Result.Unexercised)
    if (!Unit || Unit->FileHashes.contains(Where.File)) Unexercised[Where.File].insert(Where.Line);
  for (const auto &[File, Lines] : Unexercised)
    say(Level::Note,
        formatv("no check exercised {0}:{1:$[,]}; that code may rely on the orders above", File,
                make_range(Lines.begin(), Lines.end())));
  return Fixable;
}

void Messages::showExport(const ExportOutcome &Outcome, bool IsToFolder) {
  if (Engine.getIgnoreAllWarnings()) return;
  std::set<std::tuple<std::string, unsigned, unsigned>> Said;
  for (const auto &[Where, Why] : Outcome.Withheld)
    if (Said.emplace(Where.File, Where.Line, Where.Column).second)
      say(Level::Remark,
          "a fix is not exported, because " + Why +
              "; 'unfence relax' on all files with checks finds the orders that suit them all",
          Where);
  if (Outcome.EditsHeaders && !IsToFolder)
    say(Level::Remark, "the fixes of headers suit only the checks that are exported to '" +
                           Outcome.Folder + "'; do not apply them with those of another folder");
}

} // namespace unfence
