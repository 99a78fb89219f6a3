// Writes the report as JSON.
#include "utils/unfence/formats/Json.h"

#include "passes/records/Reliance.h"
#include "utils/unfence/findings/DescribedTrace.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/formats/JsonWriter.h"

#include <algorithm>

namespace unfence {

namespace {

class Writer {
public:
  Writer(JsonWriter &Out, const Report &Found) : Out(Out), Found(Found) {}

  void fields() {
    Out.attribute("version", 1);
    Out.text("verdict", nameOf(Found.Result.Outcome));
    Out.text("model", nameOf(Found.Options.MemoryModel));
    Out.textOrNull("reason", Found.Reason);
    Out.texts("notes", Found.Notes);
    Out.objects("checks", Found.Result.Checks, [&](const CheckResult &Check) { check(Check); });
    Out.objects("sites", Found.listedSites(), [&](size_t Index) { site(Index); });
    Out.attribute("bounded_only", Found.Options.BoundedOnly);
    const BranchCount Branches = countBranches(Found.Program, Found.Result.Ran);
    Out.attribute("branches",
                  llvm::json::Object{{"taken", Branches.Taken}, {"total", Branches.Total}});
    if (!Found.searched()) return;
    Out.attribute("together", Found.onlyTogether());
    Out.attribute("beyond_repair", Found.Result.BeyondRepair);
    Out.attribute("counterexamples", Found.Result.Counterexamples);
    Out.objects("costs", Found.Targets, [&](TargetId Target) {
      const CostTotal Total = totalCost(Found, Target);
      Out.text("target", nameOf(Target));
      Out.attribute("current", Total.Before);
      Out.attribute("suggested", Total.After);
    });
  }

private:
  void site(size_t Index) {
    const SiteInfo &Site = Found.Program.Sites[Index];
    Out.location(Site.Where);
    Out.text("operation", nameOf(Site.Rules.Op));
    Out.text("current", nameOf(Site.Rules.Written));
    Out.text("suggested", nameOf(Found.suggested(Index)));
    Out.attribute("exercised", Found.exercised(Index));
    Out.textOrNull("object", Site.Object);
    Out.attribute("tracked", !Site.Untracked);
    Out.attribute("inserted", Site.Offered);
    Out.attribute("pinned", Site.Rules.Pinned);
    Out.textOrNull("obstacle", Site.Obstacle);
    Out.objects("withheld", Found.withheldFor(Index), [&](const UncheckedCode *Code) {
      Out.text("kind", nameOf(Code->What));
      Out.text("cause", Code->Cause);
      Out.locationOrNull("location", Found.frame(Code->Point).Where);
      Out.text("how_to_reach", Code->HowToReach);
    });
    Out.objects("reasons", Found.reasons(Index), [&](const Reason &Why) {
      const ShownExecution Shown{&Why.Failure, Index, &Why};
      Out.text("weakened", nameOf(Why.Weakened));
      Out.text("check", Why.Check);
      Out.text("kind", kindOf(Shown));
      Out.text("message", headlineOf(Found, Shown));
      Out.objects("partners", Why.Partners, [&](SiteId Partner) {
        Out.location(Found.Program.Sites[indexOf(Partner)].Where);
      });
      if (Found.Focus && std::ranges::count(*Found.Focus, Index) != 0)
        Out.attributeObject("violation", [&] { violation(Why.Failure); });
      else
        Out.attribute("violation", nullptr);
    });
  }

  void check(const CheckResult &Check) {
    Out.text("name", Check.Name);
    Out.text("verdict", nameOf(Check.Outcome));
    Out.textOrNull("spec", Check.Spec);
    Out.attribute("bound", Check.Bound);
    Out.attribute("executions", Check.Executions);
    Out.attribute("blocked", Check.Blocked);
    Out.textOrNull("reason", Check.Reason);
    Out.locationOrNull("reason_location", Found.frame(Check.ReasonPoint).Where);
    Out.texts("assumptions", Found.assumptionsOf(Check));
    if (Check.LongRuns)
      Out.attributeObject("long_runs", [&] { longRuns(*Check.LongRuns); });
    else
      Out.attribute("long_runs", nullptr);
    Out.objects("hazards", Check.Hazards, [&](const Hazard &Risk) {
      Out.text("message", Risk.Message);
      Out.attribute("harmless", Risk.What == Hazard::Kind::Harmless);
      Out.locationOrNull("read", Found.frame(Risk.Read).Where);
      Out.locationOrNull("write", Found.frame(Risk.Write).Where);
    });
    Out.objects("outcomes", Check.Outcomes, [&](const ObservedOutcome &Outcome) {
      Out.objects("values", Outcome.Values, [&](const auto &Observed) {
        Out.text("label", Observed.first);
        Out.attribute("value", Observed.second);
      });
      Out.attribute("executions", Outcome.Executions);
    });
    if (!Check.Failure) return Out.attribute("violation", nullptr);
    Out.attributeObject("violation", [&] { violation(*Check.Failure); });
  }

  void longRuns(const LongRunEvidence &Long) {
    Out.attribute("runs", Long.Runs);
    Out.attribute("calls", Long.Calls);
    Out.attribute("most_calls", Long.MostCalls);
    Out.attribute("windows", Long.Windows);
    Out.attribute("window_executions", Long.WindowExecutions);
    Out.attribute("skipped_windows", Long.SkippedWindows);
    Out.texts("unreached", Long.Unreached);
  }

  void violation(const ViolationTrace &Failure) {
    Out.text("kind", nameOf(Failure.Kind));
    Out.text("message", Failure.Message);
    Out.locationOrNull("location", Found.frame(Failure.Point).Where);
    Out.objects("earlier_calls", Failure.EarlierCalls, [&](const auto &Calls) {
      Out.text("op", Calls.first);
      Out.attribute("count", Calls.second);
    });
    Out.objects("calls", Failure.Calls, [&](const ClientCall &Call) {
      Out.text("op", Call.Op);
      Out.attribute("thread", indexOf(Call.Thread));
      Out.attribute("argument", Call.Argument);
      Out.text("result", describeResult(Call.Result));
    });
    Out.objects("call_order", Failure.CallOrder, [&](const auto &Edge) {
      Out.attribute("returns", Edge.first);
      Out.attribute("starts", Edge.second);
    });
    Out.texts("allowed", describeAllowedResults(Failure));
    const DescribedTrace Trace = describeTrace(Found, Failure);
    Out.objects("trace", Trace.Steps, [&](const DescribedStep &Entry) { step(Entry); });
    Out.objects("objects", Trace.Objects, [&](const DescribedObject &Object) {
      Out.text("name", Object.Name);
      Out.text("description", Object.Description);
      Out.locationOrNull("location", Object.Origin);
    });
  }

  void step(const DescribedStep &Entry) {
    Out.attribute("thread", indexOf(Entry.Step->Thread));
    Out.attribute("call", Entry.Step->Call);
    Out.text("action", Entry.Action);
    Out.textOrNull("order", Entry.Order);
    Out.textOrNull("object", Entry.Object);
    Out.textOrNull("read", Entry.Read);
    Out.attribute("reads_from", Entry.Step->Source);
    Out.attribute("source_omitted", !Entry.Read.empty() && Entry.Step->SourceOmitted);
    Out.textOrNull("written", Entry.Written);
    Out.attribute("overwrites", Entry.Step->Overwrites);
    Out.attribute("acquires", llvm::json::Array(Entry.Step->Acquired));
    Out.attribute("matters", Entry.Matters);
    Out.attribute("culprit", Entry.Step->Culprit);
    Out.textOrNull("function", Entry.Place.Function);
    Out.locationOrNull("location", Entry.Place.Where);
  }

  JsonWriter &Out;
  const Report &Found;
};

} // namespace

void writeReport(JsonWriter &Out, const Report &Found) { Writer(Out, Found).fields(); }

std::string renderJson(const Report &Found) {
  return jsonDocument([&](JsonWriter &Out) { writeReport(Out, Found); });
}

} // namespace unfence
