// Prints suggestions as compiler diagnostics, what was left alone, and the verdicts.
#include "utils/report/Text.h"

#include "utils/report/Strings.h"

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

std::string describeSuggestion(const Suggestion &Change) {
  const SiteInfo &Site = *Change.Site;
  const std::string From(nameOf(Change.From.Order)), To(nameOf(Change.To.Order));
  if (Site.Rules.Op == Operation::Fence && Change.To.Order == MemoryOrder::Relaxed)
    return "this " + From + " fence can go";

  std::string Text = Site.Callee.empty() || Site.Rules.Op == Operation::Fence
                         ? std::string(nameOf(Site.Rules.Op))
                         : Site.Callee;
  if (!Site.Object.empty()) Text += " on '" + Site.Object + "'";
  if (!Change.To.Failure || !Change.From.Failure)
    return Text + " can be " + To + " instead of " + From;
  const std::string FailureFrom(nameOf(*Change.From.Failure)),
      FailureTo(nameOf(*Change.To.Failure));
  if (FailureFrom == FailureTo) return Text + " can be " + To + " on success instead of " + From;
  if (From == To) return Text + " can be " + FailureTo + " on failure instead of " + FailureFrom;
  return Text + " can be " + To + (To == FailureTo ? "" : " (" + FailureTo + " on failure)") +
         " instead of " + From + (From == FailureFrom ? "" : " (" + FailureFrom + " on failure)");
}

void printSuggestion(Printer &Out, const Findings &Found, const Suggestion &Change) {
  const SourceLocation &Where = Change.Site->Where;
  Out.diagnostic(Where, Severity::Warning, describeSuggestion(Change));
  Out.excerpt(Where, Change.Fix ? Change.Fix->Edits : std::span<const TextEdit>());
  std::vector<std::string> Gains;
  for (TargetId Target : Found.Targets)
    if (const std::string Gain = describeChange(Change, Target); !Gain.empty())
      Gains.push_back(std::string(nameOf(Target)) + ": " + Gain);
  if (Gains.empty()) Gains.emplace_back("the same instructions");
  printList(Out, "      = ", Gains, ';');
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

void printUntouched(Printer &Out, const Findings &Found, bool HasSuggestions) {
  LineList Unexercised;
  std::map<std::string, LineList> Pinned;
  const std::vector<SiteInfo> &Sites = Found.Program.Sites;
  for (size_t I = 0; I < Sites.size(); ++I) {
    const SiteInfo &Site = Sites[I];
    if (!Found.exercised(I))
      Unexercised.add(Site.Where);
    else if (Found.Searched && Site.Rules.Pinned)
      Pinned[Site.Obstacle].add(Site.Where);
  }
  for (const auto &[Obstacle, Lines] : Pinned)
    Lines.print(Out, "left as written" + (Obstacle.empty() ? "" : ", because " + Obstacle));
  std::string Why = "not exercised while another thread was alive";
  if (Found.Searched) Why += ", so left as written";
  if (HasSuggestions) Why += "; that code may rely on the orders weakened above";
  Unexercised.print(Out, Why);
}

void printHazards(Printer &Out, const Findings &Found, const CheckResult &Check) {
  for (const Hazard &Risk : Check.Hazards) {
    const SourceLocation &Read = Found.frame(Risk.Read).Where;
    const SourceLocation &Write = Found.frame(Risk.Write).Where;
    Out.diagnostic(Read, Severity::Note, Risk.Message + " [load-buffering]");
    Out.excerpt(Read);
    if (Write.File.empty()) continue;
    Out.diagnostic(Write, Severity::Note, "the write is here");
    Out.excerpt(Write);
  }
}

std::string describeScope(const Findings &Found, const CheckResult &Check) {
  const std::string Model = "model " + std::string(nameOf(Found.Options.MemoryModel));
  const bool Closed = Check.Spec.empty();
  if (Closed && Check.Name == "main" && !Check.Bound)
    return Model + ", spec: assertions hold and no race, bad access or hang; no bound";
  const std::string Scope = Model + ", spec " + (Closed ? "not reached" : Check.Spec) + ", ";
  if (!Check.Bound) return Scope + "no bound completed";
  std::string Mix;
  for (const auto &[Op, Count] : Found.Options.Calls)
    Mix += (Mix.empty() ? "" : ",") + Op + ":" + std::to_string(Count);
  const std::string Bound = "bound " + std::to_string(*Check.Bound);
  if (!Mix.empty()) return Scope + Bound + " (only the calls " + Mix + ")";
  if (Check.Outcome == Verdict::Violation) return Scope + "found at " + Bound;
  if (Check.Outcome != Verdict::Verified) return Scope + Bound + " completed";
  return Scope + Bound + " (every client of up to " + counted(*Check.Bound, "call") + ")";
}

Printer &printLabel(Printer &Out, Verdict Outcome) {
  const Style Look = Outcome == Verdict::Verified       ? Style::Green
                     : Outcome == Verdict::Inconclusive ? Style::Yellow
                                                        : Style::Red;
  return Out.write(std::string(nameOf(Outcome)) + ": ", Look);
}

void printVerdict(Printer &Out, const Findings &Found, const CheckResult &Check) {
  printLabel(Out, Check.Outcome)
      .write(Check.Name, Style::Bold)
      .line(", " + counted(Check.Executions, "execution") +
            (Check.Blocked == 0 ? "" : " and " + grouped(Check.Blocked) + " blocked"));
  Out.line("  " + describeScope(Found, Check));
  for (const std::string &Assumption : Found.assumptionsOf(Check))
    Out.line("  assuming: " + Assumption);
  if (!Check.Hazards.empty())
    Out.line("  " + counted(Check.Hazards.size(), "load-buffering hazard") + " noted above");
  if (!Check.Reason.empty())
    Out.line((Check.Outcome == Verdict::Verified ? "  went no deeper: " : "  reason: ") +
             Check.Reason);
}

void printSavings(Printer &Out, const Findings &Found, size_t NumSuggestions) {
  if (NumSuggestions == 0) return Out.line("no order can be weakened", Style::Bold);
  Out.line(counted(NumSuggestions, "operation") + " can be weakened", Style::Bold);
  std::vector<std::string> Totals;
  for (TargetId Target : Found.Targets) {
    const CostTotal Total = totalCost(Found, Target);
    Totals.push_back(std::string(nameOf(Target)) + " " + std::to_string(Total.Before) + " → " +
                     std::to_string(Total.After));
  }
  printList(Out, "  cost: ", Totals, ',');
}

} // namespace

void printFindings(Printer &Out, const Findings &Found) {
  const Report &Result = Found.Result;
  const bool Verified = Result.Outcome == Verdict::Verified;
  const std::vector<Suggestion> Changes = suggestionsOf(Found);
  for (const Suggestion &Change : Changes) printSuggestion(Out, Found, Change);

  for (const CheckResult &Check : Result.Checks) {
    Out.gap();
    if (Check.Failure) printViolation(Out, Found, *Check.Failure);
    if (const SourceLocation &Where = Found.frame(Check.ReasonPoint).Where; !Where.File.empty()) {
      Out.diagnostic(Where,
                     Check.Outcome == Verdict::Unsupported ? Severity::Error : Severity::Note,
                     Check.Reason);
      Out.excerpt(Where);
    }
    printHazards(Out, Found, Check);
  }
  if (Verified) printUntouched(Out, Found, !Changes.empty());

  Out.gap();
  if (Verified && Found.Searched) printSavings(Out, Found, Changes.size());
  for (const CheckResult &Check : Result.Checks) printVerdict(Out, Found, Check);
  // The last verdict on the screen is never better than the exit status.
  if (!Found.Reason.empty())
    printLabel(Out, Result.Outcome).line(Found.Reason);
  else if (!Result.Checks.empty() && Result.Checks.back().Outcome != Result.Outcome)
    printLabel(Out, Result.Outcome).line("not every check above was verified");
}

} // namespace unfence
