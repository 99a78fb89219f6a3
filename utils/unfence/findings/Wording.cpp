// Puts suggestions and verdicts into words.
#include "utils/unfence/findings/Wording.h"

#include "passes/records/Reliance.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/findings/Withheld.h"

namespace unfence {

std::string describeSite(const SiteInfo &Site) {
  const std::string Name = Site.Callee.empty() || Site.Rules.Op == Operation::Fence
                               ? std::string(nameOf(Site.Rules.Op))
                               : Site.Callee;
  return Site.Object.empty() ? Name : Name + " on '" + Site.Object + "'";
}

std::string describeSuggestion(const Report &Found, const Suggestion &Change) {
  const SiteInfo &Site = *Change.Site;
  const std::string From(nameOf(Change.From.Order)), To(nameOf(Change.To.Order));
  if (Site.Rules.Op == Operation::Fence && Change.To.Order == MemoryOrder::Relaxed)
    return "this " + From + " fence can go";
  if (Site.Offered) return (To.starts_with('a') ? "an " : "a ") + To + " fence is needed here";

  const char *Verb = !Change.strengthens()        ? " can be "
                     : Found.What == Goal::Repair ? " must be "
                                                  : " must in exchange be ";
  const std::string Text = describeSite(Site) + Verb;
  if (!Change.To.Failure || !Change.From.Failure) return Text + To + " instead of " + From;
  const std::string FailureFrom(nameOf(*Change.From.Failure)),
      FailureTo(nameOf(*Change.To.Failure));
  if (FailureFrom == FailureTo) return Text + To + " on success instead of " + From;
  if (From == To) return Text + FailureTo + " on failure instead of " + FailureFrom;
  return Text + To + (To == FailureTo ? "" : " (" + FailureTo + " on failure)") + " instead of " +
         From + (From == FailureFrom ? "" : " (" + FailureFrom + " on failure)");
}

std::vector<std::string> describeGains(const Report &Found, const Suggestion &Change) {
  std::vector<std::string> Gains;
  for (const TargetId Target : Found.Targets)
    if (const std::string Gain = describeChange(Change, Target); !Gain.empty())
      Gains.push_back(std::string(nameOf(Target)) + ": " + Gain);
  if (Gains.empty()) Gains.emplace_back("the same instructions");
  return Gains;
}

std::string describeChanges(const Report &Found, size_t NumSuggestions) {
  const bool Repairs = Found.What == Goal::Repair;
  const size_t NumWithheld = countWithheld(Found);
  const std::string Withheld =
      counted(NumWithheld, "order") + (NumWithheld == 1 ? " is" : " are") + " withheld";
  if (NumSuggestions == 0 && NumWithheld != 0) return "nothing is suggested: " + Withheld;
  if (NumSuggestions == 0) return Repairs ? "nothing needs repair" : "no order can be weakened";
  if (!Found.onlyTogether())
    return counted(NumSuggestions, "operation") + " can be weakened" +
           (NumWithheld == 0 ? "" : "; " + Withheld);
  return counted(NumSuggestions, "change") + (Repairs ? " to repair the code" : " to rebalance") +
         (NumSuggestions == 1 ? "; the verdict below holds only with it"
                              : "; the verdict below holds only with all of them together");
}

std::string describeScope(const Report &Found, const CheckResult &Check) {
  const std::string Model = "model " + std::string(nameOf(Found.Options.MemoryModel));
  if (Found.Replayed) return Model + ", one recorded execution";
  const bool Closed = Check.Spec.empty();
  if (Closed && (Check.Name == "main" || Check.Name.starts_with("main (")) && !Check.Bound)
    return Model + ", spec: assertions hold and no race, bad access or hang; only for this main()";
  const std::string Scope = Model + ", spec " + (Closed ? "not reached" : Check.Spec) + ", ";
  if (Check.Failure && !Check.Failure->EarlierCalls.empty())
    return Scope + "found " + describeEarlierCalls(*Check.Failure);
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

std::vector<std::string> describeEvidence(const Report &Found, const CheckResult &Check) {
  std::vector<std::string> Lines;
  if (Check.Outcome != Verdict::Verified) return Lines;
  if (const std::optional<LongRunEvidence> &Long = Check.LongRuns) {
    std::string Text = counted(Long->Runs, "sampled run") + " of up to " +
                       counted(Long->MostCalls, "call") + " (" + grouped(Long->Calls) +
                       " in all), " + counted(Long->Windows, "window");
    if (Long->Windows != 0) Text += " with " + counted(Long->WindowExecutions, "execution");
    if (Long->SkippedWindows != 0) Text += ", " + grouped(Long->SkippedWindows) + " not explored";
    Lines.push_back(Text);
    for (const std::string &Missed : Long->Unreached) Lines.push_back("not reached: " + Missed);
  } else if (Found.Options.BoundedOnly) {
    Lines.emplace_back(Check.Spec.empty()
                           ? "bounded only: unchecked code may rely on any order (--bounded-only)"
                           : "bounded only: longer clients and unchecked code may rely on any "
                             "order (--bounded-only)");
  } else if (!Check.Spec.empty()) {
    Lines.emplace_back("no long runs, because of --bound or --calls");
  }
  if (const auto Count = std::ranges::count(Check.Hazards, Hazard::Kind::Harmless, &Hazard::What))
    Lines.push_back(counted(Count, "load-buffering race") + " tried, and harmless");
  const BranchCount Branches = countBranches(Found.Program, Found.Result.Ran);
  if (Branches.Total != 0)
    Lines.push_back(grouped(Branches.Taken) + " of " + grouped(Branches.Total) + " branches taken" +
                    (Found.Result.Checks.size() > 1 ? ", by all checks together" : ""));
  return Lines;
}

} // namespace unfence
