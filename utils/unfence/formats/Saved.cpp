// Writes what a result rests on: the tool, the options, the inputs and their hashes.
#include "utils/unfence/formats/Saved.h"

#include "passes/records/SavedResult.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Withheld.h"
#include "utils/unfence/findings/Wording.h"
#include "utils/unfence/formats/JsonWriter.h"

#include <algorithm>
#include <filesystem>

namespace unfence {

namespace {

void writeOptions(JsonWriter &Out, const Report &Found, const CompileRequest &Request) {
  const Settings &Options = Found.Options;
  Out.attribute("bound", Options.Bound);
  Out.objects("calls", Options.Calls, [&](const auto &Call) {
    Out.text("op", Call.first);
    Out.attribute("count", Call.second);
  });
  Out.attribute("budget", Options.Budget);
  Out.attribute("bounded_only", Options.BoundedOnly);
  Out.attribute("symmetry", Options.Symmetry);
  Out.attribute("rebalance", Options.Rebalance);
  Out.textOrNull("filter", Options.Filter);
  Out.attribute("max_spurious", Options.Limit.MaxSpurious);
  Out.attribute("max_timeouts", Options.Limit.MaxTimeouts);
  Out.attributeArray("targets", [&] {
    for (const TargetId Target : Found.Targets) Out.value(std::string(nameOf(Target)));
  });
  Out.attribute("volatile_as_relaxed", Request.VolatileAsRelaxed);
  Out.texts("assume_relaxed", Request.AssumeRelaxed);
}

/// The instances of a template in which a check exercised each order that changes.
std::vector<std::string> coveredInstances(const Report &Found, const Suggestion &Change) {
  std::vector<std::string> Covered;
  for (const auto &Instance : Change.Site->Instances) {
    auto Ran = [&](bool Failure) {
      return std::ranges::any_of(Instance.second, [&](PointId Point) {
        return Found.Result.Ran.Orders[orderIndexOf(Point, Failure)];
      });
    };
    if ((Change.From.Order == Change.To.Order || Ran(false)) &&
        (Change.From.Failure == Change.To.Failure || Ran(true)))
      Covered.push_back(Instance.first);
  }
  return Covered;
}

void writeSite(JsonWriter &Out, const Report &Found, const SiteInfo &Site,
               const Suggestion *Change) {
  Out.textOrNull("message", Change ? describeSuggestion(Found, *Change) : "");
  Out.textOrNull("gains", Change ? joined(describeGains(Found, *Change), "; ") : "");
  Out.attribute("in_system_header", Site.InSystemHeader);
  Out.attribute("offered", Site.Offered);
  Out.attribute("untracked", Site.Untracked);
  if (Change && Site.InTemplate)
    Out.texts("instances", coveredInstances(Found, *Change));
  else
    Out.attribute("instances", nullptr);
  Out.objects("edits", Change ? Change->edits() : std::span<const TextEdit>(),
              [&](const TextEdit &Edit) {
                Out.text("file", Edit.File);
                Out.attribute("offset", Edit.Offset);
                Out.attribute("length", Edit.Length);
                Out.text("text", Edit.Text);
              });
}

void writeSaved(JsonWriter &Out, const Report &Found, const CompileRequest &Request) {
  std::error_code Ignored;
  Out.attribute("format", SavedFormat);
  Out.text("tool", toolVersion());
  Out.text("command", nameOf(Found.What));
  Out.text("directory", std::filesystem::current_path(Ignored).string());
  Out.attribute("together", Found.onlyTogether());
  Out.attributeObject("options", [&] { writeOptions(Out, Found, Request); });
  Out.objects("inputs", Request.Inputs, [&](const InputFile &Input) {
    Out.text("path", Input.Path);
    Out.texts("flags", Input.Flags);
  });
  Out.objects("files", Found.Program.FileHashes, [&](const auto &File) {
    Out.text("path", File.first);
    Out.text("hash", hexOf(File.second));
  });
  Out.objects("shapes", Found.Program.Preprocessed, [&](const auto &File) {
    Out.text("path", File.first);
    Out.attributeArray("hashes", [&] {
      for (const uint64_t Hash : File.second) Out.value(hexOf(Hash));
    });
  });
  Out.attributeArray("scopes", [&] {
    for (const CheckResult &Check : Found.Result.Checks) {
      std::vector<std::string> Parts = Found.assumptionsOf(Check);
      std::vector<std::string> Evidence = describeEvidence(Found, Check);
      Evidence.insert(Evidence.begin(), describeScope(Found, Check));
      Parts.insert(Parts.begin(), joined(Evidence, "; "));
      Out.value(JsonWriter::valid(joined(Parts, "; assuming that ")));
    }
  });
  Out.objects("withheld", withheldNotes(Found), [&](const WithheldNote &Note) {
    std::vector<std::string> Kept;
    Kept.reserve(Note.Sites.size());
    for (const size_t Site : Note.Sites) Kept.push_back(describeKept(Found, Site));
    Out.text("message",
             describeWithheld(Note) + " (" + joined(Kept, "; ") + "); " + Note.Code->HowToReach);
    const SourceLocation &Where = Found.frame(Note.Code->Point).Where;
    Out.location(Where.File.empty() ? Found.Program.Sites[Note.Sites.front()].Where : Where);
  });
  const std::vector<Suggestion> Changes = suggestionsOf(Found);
  Out.objects("sites", Found.listedSites(), [&](size_t Index) {
    const SiteInfo &Site = Found.Program.Sites[Index];
    const auto Change = std::ranges::find(Changes, &Site, &Suggestion::Site);
    writeSite(Out, Found, Site, Change == Changes.end() ? nullptr : &*Change);
  });
}

} // namespace

std::string renderSaved(const Report &Found, const CompileRequest &Request) {
  auto Render = [&](const std::string &Checksum) {
    return jsonDocument([&](JsonWriter &Out) {
      writeReport(Out, Found);
      Out.attributeObject("saved", [&] { writeSaved(Out, Found, Request); });
      Out.text("checksum", Checksum);
    });
  };
  return Render(checksumOfSaved(Render("")));
}

} // namespace unfence
