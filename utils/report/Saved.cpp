// Writes what a result rests on: the tool, the options, the inputs and their hashes.
#include "utils/report/Saved.h"

#include "utils/report/JsonWriter.h"
#include "utils/report/Strings.h"
#include "utils/report/Wording.h"

#include <algorithm>
#include <filesystem>

namespace unfence {

namespace {

constexpr int SavedFormat = 1;

void writeOptions(JsonWriter &Out, const Findings &Found, const CompileRequest &Request) {
  const Settings &Options = Found.Options;
  Out.attribute("bound", Options.Bound);
  Out.objects("calls", Options.Calls, [&](const auto &Call) {
    Out.text("op", Call.first);
    Out.attribute("count", Call.second);
  });
  Out.attribute("budget", Options.Budget);
  Out.attribute("symmetry", Options.Symmetry);
  Out.attribute("rebalance", Options.Rebalance);
  Out.textOrNull("filter", Options.Filter);
  Out.attribute("max_spurious", Options.Limit.MaxSpurious);
  Out.attributeArray("targets", [&] {
    for (const TargetId Target : Found.Targets) Out.value(std::string(nameOf(Target)));
  });
  Out.attribute("volatile_as_relaxed", Request.VolatileAsRelaxed);
  Out.texts("assume_relaxed", Request.AssumeRelaxed);
}

void writeSite(JsonWriter &Out, const Findings &Found, const SiteInfo &Site,
               const Suggestion *Change) {
  Out.textOrNull("message", Change ? describeSuggestion(Found, *Change) : "");
  Out.textOrNull("gains", Change ? joined(describeGains(Found, *Change), "; ") : "");
  Out.attribute("in_system_header", Site.InSystemHeader);
  Out.objects("edits", Change ? Change->edits() : std::span<const TextEdit>(),
              [&](const TextEdit &Edit) {
                Out.text("file", Edit.File);
                Out.attribute("offset", Edit.Offset);
                Out.attribute("length", Edit.Length);
                Out.text("text", Edit.Text);
              });
}

void writeSaved(JsonWriter &Out, const Findings &Found, const CompileRequest &Request) {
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
  const std::vector<Suggestion> Changes = suggestionsOf(Found);
  Out.objects("sites", Found.listedSites(), [&](size_t Index) {
    const SiteInfo &Site = Found.Program.Sites[Index];
    const auto Change = std::ranges::find(Changes, &Site, &Suggestion::Site);
    writeSite(Out, Found, Site, Change == Changes.end() ? nullptr : &*Change);
  });
}

} // namespace

std::string renderSaved(const Findings &Found, const CompileRequest &Request) {
  return jsonDocument([&](JsonWriter &Out) {
    writeReport(Out, Found);
    Out.attributeObject("saved", [&] { writeSaved(Out, Found, Request); });
  });
}

} // namespace unfence
