// Prints suggestions as compiler diagnostics, what was left alone, and the verdicts.
#include "utils/unfence/formats/Text.h"

#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/findings/Withheld.h"
#include "utils/unfence/findings/Wording.h"

#include <algorithm>
#include <set>

namespace unfence {

namespace {

constexpr size_t PageWidth = 100;

/// Starts a new line, under the first item, before an item that would not fit.
void printList(Printer &Out, const std::string &Lead, const std::vector<std::string> &Items,
               char Separator) {
  std::string Line = Lead;
  const size_t Indent = std::min(widthOf(Lead), PageWidth / 4);
  for (size_t I = 0; I < Items.size(); ++I) {
    if (I != 0) Line += Separator;
    if (I != 0 && widthOf(Line) + widthOf(Items[I]) + 2 > PageWidth) {
      Out.line(Line);
      Line.assign(Indent, ' ');
    } else if (I != 0) {
      Line += ' ';
    }
    Line += Items[I];
  }
  Out.line(Line);
}

void printSuggestion(Printer &Out, const Report &Found, const Suggestion &Change) {
  const SourceLocation &Where = Change.Site->Where;
  Out.diagnostic(Where, Severity::Warning, describeSuggestion(Found, Change));
  Out.excerpt(Where, Change.edits());
  printList(Out, "      = ", describeGains(Found, Change), ';');
  if (!Change.Fix) Out.line("      = no fix-it: " + Change.Obstacle);
}

/// The lines of each file that some orders are on.
class LineList {
public:
  void add(const SourceLocation &Where) {
    Lines[Where.File].insert(Where.Line);
    ++Count;
  }

  void print(Printer &Out, const std::string &Why) const {
    if (Count == 0) return;
    Out.diagnostic({}, Severity::Note, counted(Count, "order") + " " + Why);
    for (const auto &[File, Numbers] : Lines) {
      std::vector<std::string> Items;
      for (unsigned Number : Numbers)
        if (Number != 0) Items.push_back(std::to_string(Number));
      const char *Label = Items.empty() ? "" : Items.size() == 1 ? ": line " : ": lines ";
      printList(Out, "  " + (File.empty() ? "an unknown file" : File) + Label, Items, ',');
    }
  }

private:
  std::map<std::string, std::set<unsigned>> Lines;
  size_t Count = 0;
};

void printUntouched(Printer &Out, const Report &Found, bool HasSuggestions) {
  std::map<std::string, LineList> Pinned;
  const std::vector<SiteInfo> &Sites = Found.Program.Sites;
  for (const size_t I : Found.listedSites()) {
    const SiteInfo &Site = Sites[I];
    if (Found.searched() && (Site.Untracked || (Found.exercised(I) && Site.Rules.Pinned)))
      Pinned[Site.Obstacle].add(Site.Where);
  }
  for (const auto &[Obstacle, Lines] : Pinned)
    Lines.print(Out, "left as written" + (Obstacle.empty() ? "" : ", because " + Obstacle));
  std::string Unexercised = describeUnexercised(Found);
  if (Unexercised.empty()) return;
  if (HasSuggestions && Found.What == Goal::Relax && Found.Options.BoundedOnly)
    Unexercised += "; that code may rely on the orders weakened above";
  Out.diagnostic({}, Severity::Note, Unexercised);
}

void printWithheld(Printer &Out, const Report &Found) {
  for (const WithheldNote &Note : withheldNotes(Found)) {
    const SourceLocation &Where = Found.frame(Note.Code->Point).Where;
    Out.diagnostic(Where, Severity::Note, describeWithheld(Note) + " [withheld]");
    Out.excerpt(Where);
    for (const size_t Site : Note.Sites) Out.line("      = " + describeKept(Found, Site));
    Out.line("      = to check it: " + Note.Code->HowToReach);
  }
}

void printHazards(Printer &Out, const Report &Found, const CheckResult &Check) {
  for (const Hazard &Risk : Check.Hazards) {
    if (Risk.What == Hazard::Kind::Harmless) continue;
    const SourceLocation &Read = Found.frame(Risk.Read).Where;
    const SourceLocation &Write = Found.frame(Risk.Write).Where;
    Out.diagnostic(Read, Severity::Note, Risk.Message + " [load-buffering]");
    Out.excerpt(Read);
    if (Write.File.empty()) continue;
    Out.diagnostic(Write, Severity::Note, "the write is here");
    Out.excerpt(Write);
  }
}

Printer &printLabel(Printer &Out, Verdict Outcome) {
  const Style Look = Outcome == Verdict::Verified       ? Style::Green
                     : Outcome == Verdict::Inconclusive ? Style::Yellow
                                                        : Style::Red;
  return Out.write(std::string(nameOf(Outcome)) + ": ", Look);
}

void printVerdict(Printer &Out, const Report &Found, const CheckResult &Check) {
  printLabel(Out, Check.Outcome)
      .write(Check.Name, Style::Bold)
      .line(", " + counted(Check.Executions, "execution") +
            (Check.Blocked == 0 ? "" : " and " + grouped(Check.Blocked) + " blocked"));
  Out.line("  " + describeScope(Found, Check));
  for (const std::string &Line : describeEvidence(Found, Check)) Out.line("  " + Line);
  for (const std::string &Assumption : Found.assumptionsOf(Check))
    Out.line("  assuming: " + Assumption);
  for (const ObservedOutcome &Outcome : Check.Outcomes) {
    std::string Values;
    for (const auto &[Label, Number] : Outcome.Values)
      Values += " " + Label + "=" + std::to_string(Number);
    Out.line("  outcome:" + (Values.empty() ? " nothing observed" : Values) + ", " +
             counted(Outcome.Executions, "execution"));
  }
  if (!Check.Reason.empty())
    Out.line((Check.Outcome == Verdict::Verified ? "  went no deeper: " : "  reason: ") +
             Check.Reason);
}

void printSavings(Printer &Out, const Report &Found, size_t NumSuggestions) {
  Out.line(describeChanges(Found, NumSuggestions), Style::Bold);
  if (NumSuggestions == 0) return;
  std::vector<std::string> Totals;
  for (TargetId Target : Found.Targets) {
    const CostTotal Total = totalCost(Found, Target);
    Totals.push_back(std::string(nameOf(Target)) + " " + std::to_string(Total.Before) + " → " +
                     std::to_string(Total.After));
  }
  printList(Out, "  cost: ", Totals, ',');
}

void printReasons(Printer &Out, const Report &Found) {
  Out.gap();
  for (const size_t Site : Found.listedSites()) {
    const SiteInfo &Info = Found.Program.Sites[Site];
    for (const Reason &Why : Found.reasons(Site))
      Out.diagnostic(Info.Where, Severity::Note, headlineOf(Found, {&Why.Failure, Site, &Why}));
    const MemoryOrder Floor = Found.What == Goal::Relax ? MemoryOrder::Relaxed : Info.Rules.Written;
    if (Found.reasons(Site).empty() && Found.suggested(Site) != Floor && Found.exercised(Site) &&
        !Info.Rules.Pinned && Found.withheldFor(Site).empty())
      Out.diagnostic(Info.Where, Severity::Note, excuseFor(Found, Site));
  }
}

void printExplanation(Printer &Out, const Report &Found, size_t Site) {
  const SourceLocation &Where = Found.Program.Sites[Site].Where;
  if (Found.reasons(Site).empty() || !Found.withheldFor(Site).empty()) {
    Out.gap();
    Out.diagnostic(Where, Severity::Note, excuseFor(Found, Site));
    Out.excerpt(Where);
  }
  for (const Reason &Why : Found.reasons(Site)) {
    const ShownExecution Shown{&Why.Failure, Site, &Why};
    Out.gap();
    Out.diagnostic(Where, Severity::Note, headlineOf(Found, Shown));
    Out.excerpt(Where);
    Out.diagnostic({}, Severity::Note,
                   "check '" + Why.Check + "' with this order " +
                       std::string(nameOf(Why.Weakened)) + ", and every other as suggested:");
    printViolation(Out, Found, Shown);
  }
}

/// Many queues give up on purpose while another call is in progress, and the spec has to say so.
void printSpecHint(Printer &Out, const std::string &Spec, const ViolationTrace &Failure) {
  const bool IsCollection =
      std::ranges::any_of(std::array{"queue()", "stack()", "bag()", "deque()"},
                          [&](const char *Name) { return Spec.starts_with(Name); });
  if (!IsCollection || Spec.find("may_fail") != std::string::npos) return;
  const auto Corrects = [&](const Returned &Failed) {
    return std::ranges::any_of(Failure.Allowed.Results, [&](const auto &Changes) {
      return Changes.size() == 1 && Failure.Calls.at(Changes.front().first).Result == Failed;
    });
  };
  if (Corrects({Returned::Kind::Bool, 0}) && Spec.find("stale_full") == std::string::npos)
    Out.diagnostic({}, Severity::Note,
                   "if a push may find it full just after a pop, as in most ring buffers, add "
                   ".stale_full() to the spec");
  else if (Corrects({Returned::Kind::Bool, 0}) || Corrects({Returned::Kind::Empty, 0}))
    Out.diagnostic({}, Severity::Note,
                   "if a call may fail like this by design, add .may_fail() to the spec");
}

void printFailure(Printer &Out, const Report &Found, const std::string &Spec,
                  const ViolationTrace &Failure) {
  printViolation(Out, Found, {&Failure});
  printSpecHint(Out, Spec, Failure);
  if (!Found.Result.BeyondRepair) return;
  for (const std::string &Line : describeBeyondRepair(Found, Failure))
    Out.diagnostic({}, Severity::Note, Line);
}

} // namespace

void printText(Printer &Out, const Report &Found) {
  const SearchResult &Result = Found.Result;
  const bool Verified = Result.Outcome == Verdict::Verified;
  const std::vector<Suggestion> Changes = suggestionsOf(Found);
  if (Verified && Found.Focus) {
    for (const size_t Site : *Found.Focus) printExplanation(Out, Found, Site);
    Out.gap();
    for (const CheckResult &Check : Result.Checks) printVerdict(Out, Found, Check);
    return;
  }
  for (const Suggestion &Change : Changes) printSuggestion(Out, Found, Change);
  if (Verified && Found.searched()) printReasons(Out, Found);

  for (const CheckResult &Check : Result.Checks) {
    Out.gap();
    if (Check.Failure) printFailure(Out, Found, Check.Spec, *Check.Failure);
    if (const SourceLocation &Where = Found.frame(Check.ReasonPoint).Where; !Where.File.empty()) {
      Out.diagnostic(Where,
                     Check.Outcome == Verdict::Unsupported ? Severity::Error : Severity::Note,
                     Check.Reason);
      Out.excerpt(Where);
    }
    printHazards(Out, Found, Check);
  }
  printWithheld(Out, Found);
  if (Verified) printUntouched(Out, Found, !Changes.empty());

  Out.gap();
  for (const std::string &Note : Found.Notes) Out.diagnostic({}, Severity::Note, Note);
  if (Verified && Found.searched()) printSavings(Out, Found, Changes.size());
  for (const CheckResult &Check : Result.Checks) printVerdict(Out, Found, Check);
  // The last verdict on the screen is never better than the exit status.
  if (!Found.Reason.empty())
    printLabel(Out, Result.Outcome).line(Found.Reason);
  else if (!Result.Checks.empty() && Result.Checks.back().Outcome != Result.Outcome)
    printLabel(Out, Result.Outcome).line("not every check above was verified");
}

} // namespace unfence
