// Groups sites into operations and pairs each change of order with its rewrite and its cost.
#include "utils/unfence/findings/Report.h"

#include "utils/unfence/findings/Strings.h"

#include <algorithm>

namespace unfence {

bool Report::onlyTogether() const {
  return std::ranges::any_of(suggestionsOf(*this), &Suggestion::strengthens);
}

std::vector<size_t> Report::listedSites() const {
  std::vector<size_t> Listed;
  for (size_t I = 0; I < Program.Sites.size(); ++I)
    if (!Program.Sites[I].Offered || suggested(I) != MemoryOrder::Relaxed) Listed.push_back(I);
  return Listed;
}

std::vector<ShownExecution> Report::shownExecutions() const {
  std::vector<ShownExecution> All;
  for (const CheckResult &Check : Result.Checks)
    if (Check.Failure) All.push_back({&*Check.Failure});
  for (const size_t Site : Focus ? *Focus : listedSites())
    for (const unfence::Reason &Why : reasons(Site)) All.push_back({&Why.Failure, Site, &Why});
  return All;
}

std::span<const Reason> Report::reasons(size_t Site) const {
  if (Result.Outcome != Verdict::Verified || Site >= Result.Sites.size()) return {};
  return Result.Sites[Site].Reasons;
}

MemoryOrder Report::suggested(size_t Site) const {
  if (Result.Outcome != Verdict::Verified || Site >= Result.Sites.size())
    return Program.Sites[Site].Rules.Written;
  return Result.Sites[Site].Suggested;
}

bool Report::exercised(size_t Site) const {
  return Site < Result.Sites.size() && Result.Sites[Site].Exercised;
}

std::vector<const UncheckedCode *> Report::withheldFor(size_t Site) const {
  std::vector<const UncheckedCode *> Causes;
  if (Result.Outcome == Verdict::Verified && exercised(Site) && !Program.Sites[Site].Rules.Pinned)
    for (const unsigned Index : Result.Sites[Site].WithheldFor)
      Causes.push_back(&Result.Unchecked[Index]);
  return Causes;
}

const PointInfo &Report::point(PointId Id) const {
  static const PointInfo Unknown;
  return indexOf(Id) < Program.Points.size() ? Program.Points[indexOf(Id)] : Unknown;
}

const Frame &Report::frame(PointId Id) const {
  static const Frame Unknown;
  const std::vector<Frame> &Frames = point(Id).Frames;
  return Frames.empty() ? Unknown : Frames.front();
}

void nameUnsetReads(Report &Found) {
  for (CheckResult &Check : Found.Result.Checks) {
    if (!Check.Failure || !Check.Failure->Unset) continue;
    const UnsetRead &Read = *Check.Failure->Unset;
    const std::string &Name = Read.Name.empty() ? Found.point(Read.Point).Object : Read.Name;
    const SourceLocation &Where = Found.frame(Read.Point).Where;
    Check.Failure->Message += "; " + (Name.empty() ? "a variable" : "'" + Name + "'") +
                              " was never initialised, and was read" +
                              (Where.File.empty() ? "" : " at " + fileAndLine(Where));
  }
}

std::vector<std::string> Report::assumptionsOf(const CheckResult &Check) const {
  std::vector<std::string> All = Assumptions;
  All.insert(All.end(), Program.Assumptions.begin(), Program.Assumptions.end());
  All.insert(All.end(), Check.Assumptions.begin(), Check.Assumptions.end());
  return All;
}

namespace {

/// Indexed like the sites. The entries of failure orders stay empty.
std::vector<Suggestion> operationsOf(const Report &Found) {
  const std::vector<SiteInfo> &Sites = Found.Program.Sites;
  std::vector<Suggestion> Operations(Sites.size());
  for (size_t I = 0; I < Sites.size(); ++I) {
    const Site &Rules = Sites[I].Rules;
    Suggestion &Entry = Operations[Rules.Success ? indexOf(*Rules.Success) : I];
    if (Rules.Success) {
      Entry.From.Failure = Rules.Written;
      Entry.To.Failure = Found.suggested(I);
    } else {
      Entry.Site = &Sites[I];
      Entry.From.Order = Rules.Written;
      Entry.To.Order = Found.suggested(I);
    }
  }
  return Operations;
}

MachineCode codeFor(TargetId Target, const SiteInfo &Site, const Orders &Given) {
  return machineCode(Target, Site, Given.Order, Given.failureOrRelaxed());
}

} // namespace

std::vector<Suggestion> suggestionsOf(const Report &Found) {
  std::vector<Suggestion> Changes = operationsOf(Found);
  std::erase_if(Changes, [](const Suggestion &S) { return !S.Site || S.From == S.To; });
  for (Suggestion &Change : Changes) {
    const SiteInfo &Site = *Change.Site;
    const auto Match = std::ranges::find_if(Site.Rewrites, [&](const Rewrite &R) {
      return Orders{R.Order, R.FailureOrder} == Change.To && !R.Edits.empty();
    });
    if (Match != Site.Rewrites.end())
      Change.Fix = &*Match;
    else
      Change.Obstacle = Site.Obstacle.empty() ? "no safe edit of its text is known" : Site.Obstacle;
  }
  return Changes;
}

CostTotal totalCost(const Report &Found, TargetId Target) {
  CostTotal Total;
  const std::vector<Suggestion> Operations = operationsOf(Found);
  for (size_t I = 0; I < Operations.size(); ++I) {
    const Suggestion &Entry = Operations[I];
    if (!Entry.Site || !Found.exercised(I)) continue;
    Total.Before += codeFor(Target, *Entry.Site, Entry.From).Cost;
    Total.After += codeFor(Target, *Entry.Site, Entry.To).Cost;
  }
  return Total;
}

std::string describeChange(const Suggestion &Change, TargetId Target) {
  return describeChange(codeFor(Target, *Change.Site, Change.From),
                        codeFor(Target, *Change.Site, Change.To));
}

std::string_view toolVersion() { return UNFENCE_VERSION; }

std::string_view nameOf(Goal What) {
  constexpr std::array<std::string_view, 3> Names = {"check", "relax", "repair"};
  return Names.at(static_cast<unsigned>(What));
}

std::string_view nameOf(Verdict Outcome) {
  constexpr std::array<std::string_view, 4> Names = {"verified", "violation", "unsupported",
                                                     "inconclusive"};
  return Names.at(static_cast<unsigned>(Outcome));
}

std::string_view nameOf(UncheckedCode::Kind What) {
  constexpr std::array<std::string_view, 4> Names = {"branch", "function", "unshared", "size"};
  return Names.at(static_cast<unsigned>(What));
}

std::string_view nameOf(ViolationKind Kind) {
  constexpr std::array<std::string_view, 6> Names = {
      "assertion", "data-race", "use-after-free", "invalid-access", "hang", "refinement"};
  return Names.at(static_cast<unsigned>(Kind));
}

} // namespace unfence
