// Puts suggestions and verdicts into words.
#include "utils/unfence/findings/Wording.h"

#include "utils/unfence/findings/Strings.h"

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
  if (NumSuggestions == 0) return Repairs ? "nothing needs repair" : "no order can be weakened";
  if (!Found.onlyTogether()) return counted(NumSuggestions, "operation") + " can be weakened";
  return counted(NumSuggestions, "change") + (Repairs ? " to repair the code" : " to rebalance") +
         (NumSuggestions == 1 ? "; the verdict below holds only with it"
                              : "; the verdict below holds only with all of them together");
}

std::string describeScope(const Report &Found, const CheckResult &Check) {
  const std::string Model = "model " + std::string(nameOf(Found.Options.MemoryModel));
  if (Found.Replayed) return Model + ", one recorded execution";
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

} // namespace unfence
