// Writes the report as SARIF 2.1.0, for code scanning and editors.
#include "passes/records/SourceFiles.h"
#include "utils/unfence/findings/DescribedTrace.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/findings/Withheld.h"
#include "utils/unfence/findings/Wording.h"
#include "utils/unfence/formats/Formats.h"
#include "utils/unfence/formats/JsonWriter.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"

#include <filesystem>

namespace unfence {

namespace {

constexpr std::pair<std::string_view, std::string_view> Rules[] = {
    {"weaker-order", "A cheaper memory order passes every check."},
    {"stronger-order", "A stronger memory order or a fence is needed."},
    {"assertion", "An assertion can fail."},
    {"data-race", "Two accesses race."},
    {"use-after-free", "Memory is used after it was freed."},
    {"invalid-access", "Memory is used that the program does not own."},
    {"hang", "A thread can wait for ever."},
    {"refinement", "The library can do what its spec forbids."},
    {"load-buffering",
     "A read could see a write that follows it, and that is assumed to do no harm."},
    {"withheld-order", "An order stays, because code that no check ran could rely on it."}};

std::string uriOf(std::string_view Path) {
  std::string Uri = Path.starts_with('/') ? "file://" : "";
  for (const char C : Path)
    Uri += llvm::isAlnum(C) || std::string_view("/-._~").find(C) != std::string_view::npos
               ? std::string(1, C)
               : "%" + llvm::toHex(llvm::StringRef(&C, 1));
  return Uri;
}

/// SARIF allows no `..` in a URI, so a file that it leads out of the working folder gets its whole
/// path. After a symbolic link, `..` does not undo the step before it.
std::string withoutDots(const std::filesystem::path &Path) {
  if (!llvm::is_contained(Path, "..")) return Path.lexically_normal();
  const std::filesystem::path Real = realPathOf(realPathOf("", "."), Path.native());
  const std::filesystem::path Inside = Real.lexically_relative(realPathOf("", "."));
  return Path.is_absolute() || Inside.empty() || *Inside.begin() == ".." ? Real : Inside;
}

/// Stands in for the place of a finding that has none, since code scanning drops such a result:
/// somewhere in the check's own function, or else the start of a source file.
SourceLocation placeOf(const Report &Found, const CheckResult &Check) {
  const std::string Declarer = "unfence_declare_" + Check.Name.substr(0, Check.Name.find(' '));
  const SourceLocation *First = nullptr;
  for (const PointInfo &Point : Found.Program.Points)
    for (const auto &[Where, Function] : Point.Frames)
      if (Function == (Check.Spec.empty() ? "main" : Declarer) && Where.Line != 0 &&
          (!First || Where.Line < First->Line))
        First = &Where;
  if (First) return *First;
  SourceLocation Start{"", 1, 1};
  for (const std::string &File : llvm::make_first_range(Found.Program.FileHashes)) {
    if (!isProjectFile(realPathOf("", File))) continue;
    Start.File = File;
    if (!std::filesystem::path(File).extension().native().starts_with(".h")) break;
  }
  if (Start.File.empty() && !Found.Program.FileHashes.empty())
    Start.File = Found.Program.FileHashes.begin()->first;
  return Start;
}

class SarifWriter {
public:
  SarifWriter(JsonWriter &Out, const Report &Found, Sources &Files)
      : Out(Out), Found(Found), Files(Files) {}

  void run() {
    Out.attributeObject("tool", [&] { Out.attributeObject("driver", [&] { driver(); }); });
    Out.attribute("columnKind", "unicodeCodePoints");
    std::error_code Ignored;
    const std::string Here = uriOf((std::filesystem::current_path(Ignored) / "").string());
    Out.attribute("originalUriBaseIds",
                  llvm::json::Object{{"WORKDIR", llvm::json::Object{{"uri", Here}}}});
    single("invocations", [&] { invocation(); });
    Out.attributeArray("results", [&] {
      if (!Found.Result.Checks.empty()) Fallback = placeOf(Found, Found.Result.Checks.front());
      for (const Suggestion &Change : suggestionsOf(Found)) suggestion(Change);
      for (const WithheldNote &Note : withheldNotes(Found))
        for (const size_t Site : Note.Sites) withheld(Site, *Note.Code);
      for (const CheckResult &Check : Found.Result.Checks) {
        Fallback = placeOf(Found, Check);
        if (Check.Failure) violation(*Check.Failure);
        for (const Hazard &Risk : Check.Hazards)
          if (Risk.What != Hazard::Kind::Harmless)
            result("load-buffering", "note", Risk.Message, Found.frame(Risk.Read).Where, [] {});
      }
    });
  }

private:
  void single(llvm::StringRef Key, llvm::function_ref<void()> Fields) {
    Out.attributeArray(Key, [&] { Out.object(Fields); });
  }

  /// Brackets would start a link, and braces a placeholder.
  void message(llvm::StringRef Key, std::string_view Text) {
    std::string Escaped;
    for (const char C : printable(Text)) {
      if (C == '[' || C == ']' || C == '\\') Escaped += '\\';
      Escaped.append(C == '{' || C == '}' ? 2 : 1, C);
    }
    Out.attributeObject(Key, [&] { Out.text("text", Escaped); });
  }

  void driver() {
    Out.attribute("name", "unfence");
    Out.text("semanticVersion", toolVersion());
    Out.objects("rules", Rules, [&](const auto &Rule) {
      Out.text("id", Rule.first);
      message("shortDescription", Rule.second);
    });
  }

  /// An empty list of results must not pass for a proof, so each verdict is a notification.
  void invocation() {
    const Verdict Outcome = Found.Result.Outcome;
    Out.attribute("executionSuccessful",
                  Outcome == Verdict::Verified || Outcome == Verdict::Violation);
    const auto Notify = [&](Verdict Of, const std::string &Text) {
      Out.object([&] {
        Out.attribute("level",
                      Of == Verdict::Verified || Of == Verdict::Violation ? "note" : "error");
        message("message", std::string(nameOf(Of)) + ": " + Text);
      });
    };
    Out.attributeArray("toolExecutionNotifications", [&] {
      if (!Found.Reason.empty()) Notify(Outcome, Found.Reason);
      for (const CheckResult &Check : Found.Result.Checks) {
        std::vector<std::string> Parts = {Check.Name, describeScope(Found, Check)};
        llvm::append_range(Parts, describeEvidence(Found, Check));
        for (const std::string &Assumption : Found.assumptionsOf(Check))
          Parts.push_back("assuming " + Assumption);
        if (!Check.Reason.empty()) Parts.push_back(Check.Reason);
        Notify(Check.Outcome, joined(Parts, "; "));
      }
    });
  }

  void artifact(const std::string &File) {
    const std::string Path = withoutDots(File);
    Out.attributeObject("artifactLocation", [&] {
      Out.attribute("uri", uriOf(Path));
      if (!Path.starts_with('/')) Out.attribute("uriBaseId", "WORKDIR");
    });
  }

  /// Our columns count bytes.
  unsigned codePointColumn(const SourceLocation &Where) {
    const std::string *Text = Files.text(Where.File);
    if (!Text) return Where.Column;
    llvm::StringRef Rest = *Text;
    for (unsigned Line = 1; Line < Where.Line; ++Line) Rest = Rest.split('\n').second;
    return 1 + llvm::count_if(Rest.take_front(Where.Column - 1),
                              [](char C) { return (C & 0xC0) != 0x80; });
  }

  void physicalLocation(const SourceLocation &Where) {
    if (Where.File.empty()) return;
    Out.attributeObject("physicalLocation", [&] {
      artifact(Where.File);
      if (Where.Line == 0) return;
      Out.attributeObject("region", [&] {
        Out.attribute("startLine", Where.Line);
        if (Where.Column != 0) Out.attribute("startColumn", codePointColumn(Where));
      });
    });
  }

  void result(std::string_view Rule, const char *Level, const std::string &Text,
              const SourceLocation &Where, llvm::function_ref<void()> MoreFields) {
    Out.object([&] {
      Out.text("ruleId", Rule);
      Out.attribute("level", Level);
      message("message", Text);
      single("locations", [&] { physicalLocation(Where.File.empty() ? Fallback : Where); });
      MoreFields();
    });
  }

  void fix(const std::string &Description, std::span<const TextEdit> Edits) {
    std::map<std::string, std::vector<TextEdit>> ByFile;
    for (const TextEdit &Edit : Edits) ByFile[Edit.File].push_back(Edit);
    message("description", Description);
    Out.objects("artifactChanges", ByFile, [&](const auto &File) {
      artifact(File.first);
      Out.objects("replacements", File.second, [&](const TextEdit &Edit) {
        Out.attribute("deletedRegion",
                      llvm::json::Object{{"byteOffset", Edit.Offset}, {"byteLength", Edit.Length}});
        Out.attributeObject("insertedContent", [&] {
          if (llvm::json::isUTF8(Edit.Text)) Out.text("text", Edit.Text);
          Out.attribute("binary", llvm::encodeBase64(Edit.Text));
        });
      });
    });
  }

  /// Changes that are correct only together each get the fix that makes them all, or none.
  std::vector<TextEdit> editsFor(const Suggestion &Change) const {
    std::vector<TextEdit> Edits;
    for (const Suggestion &Part : Together ? suggestionsOf(Found) : std::vector{Change}) {
      if (!Part.Fix || Part.Site->InSystemHeader) return {};
      Edits.insert(Edits.end(), Part.Fix->Edits.begin(), Part.Fix->Edits.end());
    }
    return Edits;
  }

  void suggestion(const Suggestion &Change) {
    const std::string What = describeSuggestion(Found, Change);
    const std::string Text = What + " (" + joined(describeGains(Found, Change), "; ") + ")" +
                             (Together ? "; the changes are correct only together" : "");
    result(!Change.strengthens() ? "weaker-order" : "stronger-order",
           Found.What == Goal::Repair ? "error" : "warning", Text, Change.Site->Where, [&] {
             if (const std::vector<TextEdit> Edits = editsFor(Change); !Edits.empty())
               single("fixes", [&] { fix(Together ? "make all the changes" : What, Edits); });
           });
  }

  void withheld(size_t Site, const UncheckedCode &Code) {
    const SourceLocation &Where = Found.frame(Code.Point).Where;
    result("withheld-order", "note",
           describeKept(Found, Site) + ", because " + Code.Cause + "; " + Code.HowToReach,
           Found.Program.Sites[Site].Where, [&] {
             if (!Where.File.empty()) single("relatedLocations", [&] { physicalLocation(Where); });
           });
  }

  void violation(const ViolationTrace &Failure) {
    const DescribedTrace Trace = describeTrace(Found, Failure);
    SourceLocation Where = Found.frame(Failure.Point).Where;
    std::map<ThreadId, std::vector<size_t>> Threads;
    for (size_t I = Trace.Steps.size(); I-- > 0;) {
      if (!Trace.Steps[I].Matters) continue;
      if (Where.File.empty()) Where = Trace.Steps[I].Place.Where;
      Threads[Failure.Trace[I].Thread].push_back(I);
    }
    std::vector<std::string> Parts = describeClient(Failure);
    Parts.insert(Parts.begin(), headlineOf(Found, {&Failure}));
    if (Found.Result.BeyondRepair) llvm::append_range(Parts, describeBeyondRepair(Found, Failure));
    result(nameOf(Failure.Kind), "error", joined(Parts, "; "), Where, [&] {
      if (Threads.empty()) return;
      single("codeFlows", [&] {
        Out.objects("threadFlows", Threads, [&](const auto &Thread) {
          Out.text("id", nameOf(Thread.first));
          Out.objects("locations", llvm::reverse(Thread.second),
                      [&](size_t I) { step(Trace.Steps[I], I + 1); });
        });
      });
    });
  }

  void step(const DescribedStep &Entry, size_t Number) {
    Out.attribute("executionOrder", Number);
    Out.attribute("importance", Entry.Step->Culprit ? "essential" : "important");
    Out.attributeObject("location", [&] {
      physicalLocation(Entry.Place.Where);
      const std::string Effect = Entry.effect();
      message("message", "#" + std::to_string(Number) + " " + Entry.heading() + " " + Entry.Object +
                             (Effect.empty() ? "" : ": " + Effect));
    });
  }

  JsonWriter &Out;
  const Report &Found;
  Sources &Files;
  /// For a result that has no place of its own.
  SourceLocation Fallback;
  const bool Together = Found.onlyTogether();
};

} // namespace

std::string renderSarif(const Report &Found, Sources &Files) {
  return jsonDocument([&](JsonWriter &Out) {
    Out.attribute("$schema", "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/"
                             "sarif-schema-2.1.0.json");
    Out.attribute("version", "2.1.0");
    Out.attributeArray("runs", [&] { Out.object([&] { SarifWriter(Out, Found, Files).run(); }); });
  });
}

} // namespace unfence
