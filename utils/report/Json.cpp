// Writes findings as JSON.
#include "utils/report/Json.h"

#include "utils/report/Trace.h"

#include "llvm/Support/JSON.h"

namespace unfence {

namespace {

namespace json = llvm::json;

class Writer {
public:
  Writer(llvm::raw_ostream &Stream, const Findings &Found) : Out(Stream, 2), Found(Found) {}

  void document() {
    Out.object([&] {
      Out.attribute("version", 1);
      text("verdict", nameOf(Found.Result.Outcome));
      text("model", nameOf(Found.Options.MemoryModel));
      textOrNull("reason", Found.Reason);
      objects("checks", Found.Result.Checks, [&](const CheckResult &Check) { check(Check); });
      objects("sites", Found.Program.Sites, [&](const SiteInfo &Site) { site(Site); });
      if (!Found.Searched) return;
      Out.attribute("counterexamples", Found.Result.Counterexamples);
      objects("costs", Found.Targets, [&](TargetId Target) {
        const CostTotal Total = totalCost(Found, Target);
        text("target", nameOf(Target));
        Out.attribute("current", Total.Before);
        Out.attribute("suggested", Total.After);
      });
    });
  }

private:
  static json::Value valid(llvm::StringRef Text) {
    return json::isUTF8(Text) ? Text.str() : json::fixUTF8(Text);
  }

  void text(llvm::StringRef Key, std::string_view Text) { Out.attribute(Key, valid(Text)); }

  void textOrNull(llvm::StringRef Key, std::string_view Text) {
    Out.attribute(Key, Text.empty() ? nullptr : valid(Text));
  }

  template <typename Range, typename Fn>
  void objects(llvm::StringRef Key, const Range &Items, Fn Fields) {
    Out.attributeArray(Key, [&] {
      for (const auto &Item : Items) Out.object([&] { Fields(Item); });
    });
  }

  void location(const SourceLocation &Where) {
    text("file", Where.File);
    Out.attribute("line", Where.Line);
    Out.attribute("column", Where.Column);
  }

  void locationOrNull(llvm::StringRef Key, const SourceLocation &Where) {
    if (Where.File.empty()) return Out.attribute(Key, nullptr);
    Out.attributeObject(Key, [&] { location(Where); });
  }

  void site(const SiteInfo &Site) {
    const size_t Index = &Site - Found.Program.Sites.data();
    location(Site.Where);
    text("operation", nameOf(Site.Rules.Op));
    text("current", nameOf(Site.Rules.Written));
    text("suggested", nameOf(Found.suggested(Index)));
    Out.attribute("exercised", Found.exercised(Index));
    textOrNull("object", Site.Object);
    Out.attribute("pinned", Site.Rules.Pinned);
    textOrNull("obstacle", Site.Obstacle);
  }

  void check(const CheckResult &Check) {
    text("name", Check.Name);
    text("verdict", nameOf(Check.Outcome));
    textOrNull("spec", Check.Spec);
    Out.attribute("bound", Check.Bound);
    Out.attribute("executions", Check.Executions);
    Out.attribute("blocked", Check.Blocked);
    textOrNull("reason", Check.Reason);
    locationOrNull("reason_location", Found.frame(Check.ReasonPoint).Where);
    Out.attributeArray("assumptions", [&] {
      for (const std::string &Assumption : Found.assumptionsOf(Check)) Out.value(valid(Assumption));
    });
    objects("hazards", Check.Hazards, [&](const Hazard &Risk) {
      text("message", Risk.Message);
      locationOrNull("read", Found.frame(Risk.Read).Where);
      locationOrNull("write", Found.frame(Risk.Write).Where);
    });
    if (!Check.Failure) return Out.attribute("violation", nullptr);
    Out.attributeObject("violation", [&] { violation(*Check.Failure); });
  }

  void violation(const Violation &Failure) {
    text("kind", nameOf(Failure.Kind));
    text("message", Failure.Message);
    locationOrNull("location", Found.frame(Failure.Point).Where);
    objects("calls", Failure.Calls, [&](const ClientCall &Call) {
      text("op", Call.Op);
      Out.attribute("thread", indexOf(Call.Thread));
      Out.attribute("argument", Call.Argument);
      text("result", describeResult(Call.Result));
    });
    objects("call_order", Failure.CallOrder, [&](const auto &Edge) {
      Out.attribute("returns", Edge.first);
      Out.attribute("starts", Edge.second);
    });
    const DescribedTrace Trace = describeTrace(Found, Failure);
    objects("trace", Trace.Steps, [&](const DescribedStep &Entry) { step(Entry); });
    objects("objects", Trace.Objects, [&](const DescribedObject &Object) {
      text("name", Object.Name);
      text("description", Object.Description);
      locationOrNull("location", Object.Origin);
    });
  }

  void step(const DescribedStep &Entry) {
    Out.attribute("thread", indexOf(Entry.Step->Thread));
    Out.attribute("call", Entry.Step->Call);
    text("action", Entry.Action);
    textOrNull("order", Entry.Order);
    textOrNull("object", Entry.Object);
    textOrNull("read", Entry.Read);
    Out.attribute("reads_from", Entry.Step->Source);
    textOrNull("written", Entry.Written);
    Out.attribute("culprit", Entry.Step->Culprit);
    textOrNull("function", Entry.Place.Function);
    locationOrNull("location", Entry.Place.Where);
  }

  json::OStream Out;
  const Findings &Found;
};

} // namespace

std::string renderJson(const Findings &Found) {
  std::string Text;
  llvm::raw_string_ostream Stream(Text);
  Writer(Stream, Found).document();
  return Text + "\n";
}

} // namespace unfence
