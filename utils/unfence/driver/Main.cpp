// The `unfence` command: compiles, runs, reports, and turns the verdict into an exit status.
#include "passes/records/Reliance.h"
#include "utils/unfence/driver/Console.h"
#include "utils/unfence/driver/Options.h"
#include "utils/unfence/driver/ReplayCommand.h"
#include "utils/unfence/driver/Supervisor.h"
#include "utils/unfence/edit/Edit.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/formats/Formats.h"
#include "utils/unfence/formats/Json.h"
#include "utils/unfence/formats/Saved.h"
#include "utils/unfence/formats/Text.h"

#include <set>

using namespace unfence;
namespace fs = std::filesystem;

namespace {

using Stream = Console::Stream;

constexpr int BadInput = 2, HasSuggestions = 4;

int exitStatusOf(Verdict Outcome) {
  switch (Outcome) {
  case Verdict::Verified:
    return 0;
  case Verdict::Violation:
    return 1;
  case Verdict::Unsupported:
    return BadInput;
  case Verdict::Inconclusive:
    break;
  }
  return 3;
}

int fail(Console &Terminal, const UsageError &Error) {
  Sources None({});
  Printer Out(None, Terminal.hasColour(Stream::Error));
  Out.write("unfence: ", Style::Bold).diagnostic({}, Severity::Error, Error.Message);
  Terminal.write(Stream::Error, Out.str());
  return BadInput;
}

int inform(Console &Terminal, std::string_view Text) {
  const std::optional<UsageError> Error = Terminal.write(Stream::Output, Text);
  return Error ? fail(Terminal, *Error) : 0;
}

/// The folder that holds `bin/`, `lib/` and `include/`.
std::variant<fs::path, UsageError> findPrefix() {
  std::error_code Error;
  const fs::path Self = fs::read_symlink("/proc/self/exe", Error);
  if (Error) return UsageError{"cannot find where unfence is installed: " + Error.message()};
  return Self.parent_path().parent_path();
}

std::string pluginFlags(const fs::path &Prefix) {
  return "-fplugin=" + (Prefix / "lib/unfence/UnfencePlugin.so").string() + " -I" +
         (Prefix / "include").string() + "\n";
}

/// What is known before anything runs.
Report initialReport(const Command &Given) {
  Report Found;
  Found.What = Given.What;
  Found.Replayed = Given.Action == Verb::Replay;
  Found.Options = Given.Options;
  Found.Targets = Given.Targets;
  if (Given.Request.VolatileAsRelaxed)
    Found.Assumptions.emplace_back("volatile accesses are relaxed atomics (--volatile-as-relaxed)");
  for (const std::string &Name : Given.Request.AssumeRelaxed)
    Found.Assumptions.push_back("plain accesses of '" + Name +
                                "' are relaxed atomics (--assume-relaxed)");
  if (Found.searched() && !Given.Options.Filter.empty())
    Found.Assumptions.push_back("no check without '" + Given.Options.Filter +
                                "' in its name needs a stronger order (--filter)");
  return Found;
}

std::optional<UsageError> focusOn(const SitePattern &Pattern, Report &Found) {
  std::vector<size_t> Focus;
  std::set<unsigned> Lines;
  for (size_t I = 0; I < Found.Program.Sites.size(); ++I) {
    const SourceLocation &Where = Found.Program.Sites[I].Where;
    if (Pattern.matches(Where)) Focus.push_back(I);
    if (Pattern.matchesFile(Where.File)) Lines.insert(Where.Line);
  }
  if (!Focus.empty()) {
    Found.Focus = std::move(Focus);
    return std::nullopt;
  }
  const SourceLocation &Wanted = Pattern.Wanted;
  std::string Hint =
      Lines.empty() ? "the input has none in that file" : "that file has them on lines";
  for (const unsigned Line : Lines)
    Hint += (Line == *Lines.begin() ? " " : ", ") + std::to_string(Line);
  return UsageError{"no memory order at " + fileAndLine(Wanted) +
                    (Wanted.Column == 0 ? "" : ":" + std::to_string(Wanted.Column)) + "; " + Hint};
}

/// All builds but the first, as the search takes them.
std::vector<OtherObject> otherBuilds(const ProgramInfo &Program, std::span<const Build> Builds) {
  std::vector<OtherObject> Others;
  for (const Build &Other : Builds.subspan(1)) {
    Others.push_back({Other.SharedObject, suffixOf(Other.Kind), nullptr});
    if (Other.Kind == BuildKind::JudgedNdebug)
      Others.back().IfHopeless =
          std::string(UnjudgedValues) + ": without that code an assertion fails under any orders";
    // Code that the first build has too is judged by how much of it ran there.
    if (!Other.OwnCode) continue;
    ProgramInfo Own = Program;
    Own.Code = *Other.OwnCode;
    Others.back().FindUnchecked = std::bind_front(findUncheckedCode, std::move(Own));
  }
  return Others;
}

void noteFailedBuilds(Report &Found) {
  std::set<BuildKind> Failed;
  for (const CheckResult &Check : Found.Result.Checks)
    if (Check.Outcome == Verdict::Violation) Failed.insert(buildOfCheck(Check.Name));
  if (Failed.contains(BuildKind::IsolatedAssertions))
    Found.Notes.emplace_back(
        "the code relies on an atomic operation inside an assert, which NDEBUG removes");
  else if (Failed.contains(BuildKind::JudgedNdebug) && !Failed.contains(BuildKind::Ndebug))
    Found.Notes.emplace_back("the code relies on synchronisation in code that NDEBUG removes");
  else if (Failed.contains(BuildKind::Ndebug))
    Found.Notes.emplace_back(
        "the code fails only with NDEBUG; if it is a test that needs the side effects of its "
        "assertions, put '#undef NDEBUG' at its top");
}

/// One run of a command that compiles the input.
class Driver {
public:
  Driver(const Command &Given, Console &Terminal, std::optional<TraceFile> Recorded)
      : Given(Given), Terminal(Terminal), Recorded(std::move(Recorded)), Request(Given.Request),
        Found(initialReport(Given)) {}

  int work(Supervision &State, const std::string &WorkDirectory) {
    Request.WorkDirectory = WorkDirectory;
    std::optional<UsageError> Error = explore(State);
    if (Error) {
      State.enter(Phase::Reporting);
      return fail(Terminal, *Error);
    }
    Sources Files(Found.Program.FileHashes);
    std::variant<EditPlan, UsageError> Edits;
    if (Given.Diff || Given.Fix) Edits = planEdits(Found, Files);
    if (const auto *Plan = std::get_if<EditPlan>(&Edits); Plan && !Plan->Files.empty())
      if (std::optional<UsageError> Refusal = edit(State, *Plan)) Edits = *Refusal;
    State.enter(Phase::Reporting);

    Error = report(Files);
    if (const auto *Refusal = std::get_if<UsageError>(&Edits)) Error = *Refusal;
    if (!Error) Error = reportEdits(std::get<EditPlan>(Edits), Files);
    if (Error) return fail(Terminal, *Error);
    if (Given.FailOnSuggestions && !suggestionsOf(Found).empty()) return HasSuggestions;
    return exitStatusOf(Found.Result.Outcome);
  }

  int reportAbandoned(const Abandoned &End) {
    Found.Reason = End.Reason;
    Sources None({});
    const std::optional<UsageError> Error = report(None);
    return Error ? fail(Terminal, *Error) : exitStatusOf(Verdict::Inconclusive);
  }

private:
  std::optional<UsageError> explore(Supervision &State) {
    auto Compiled = compile(Request);
    if (const auto *Failure = std::get_if<UsageError>(&Compiled)) return *Failure;
    auto &Program = std::get<CompiledProgram>(Compiled);
    Found.Program = std::move(Program.Info);
    Builds = std::move(Program.Builds);
    State.enter(Phase::Exploring);

    Settings Options = Given.Options;
    Options.Poll = [&](const Progress &Now) -> std::optional<std::string> {
      Terminal.showProgress(Now);
      if (State.stopRequest() == StopRequest::None) return std::nullopt;
      return describe(State.stopRequest());
    };
    if (Recorded) {
      Options.BreakAtFault = Given.Debug && isBeingDebugged();
      if (Given.Debug) detach(Builds, Request.WorkDirectory);
      std::optional<UsageError> Error = replayAll(*Recorded, Builds, Options, Found);
      nameUnsetReads(Found);
      return Error;
    }
    if (Given.Site)
      if (std::optional<UsageError> Error = focusOn(*Given.Site, Found)) return Error;

    Options.FindUnchecked = [&](const Coverage &Ran) {
      return findUncheckedCode(Found.Program, Ran);
    };
    assignCosts(Found.Program.Sites, Given.Targets);
    std::vector<Site> Sites;
    Sites.reserve(Found.Program.Sites.size());
    for (const SiteInfo &Site : Found.Program.Sites) Sites.push_back(Site.Rules);
    auto Ran = run(Builds.front().SharedObject, Given.What, Sites, Options,
                   otherBuilds(Found.Program, Builds));
    if (const auto *Failure = std::get_if<UsageError>(&Ran)) return *Failure;
    Found.Result = std::move(std::get<SearchResult>(Ran));
    noteFailedBuilds(Found);
    nameUnsetReads(Found);

    // The bounds completed still stand, but whoever interrupts wants no edit and no success.
    if (State.stopRequest() == StopRequest::Interrupt &&
        Found.Result.Outcome == Verdict::Verified) {
      Found.Result.Outcome = Verdict::Inconclusive;
      Found.Reason = describe(StopRequest::Interrupt);
      if (Found.searched()) Found.Reason += "; for suggestions, give a completed bound as --bound";
    }
    return std::nullopt;
  }

  std::optional<UsageError> edit(Supervision &State, const EditPlan &Plan) {
    State.enter(Phase::Editing);
    if (std::optional<UsageError> Refusal = confirmEdits(Plan, Request, Builds)) return Refusal;
    if (State.stopRequest() == StopRequest::Interrupt)
      return UsageError{"interrupted; no file was changed"};
    return Given.Fix ? applyEdits(Plan) : std::nullopt;
  }

  std::optional<UsageError> report(Sources &Files) {
    std::optional<UsageError> Error = printReport(Files);
    const auto Write = [&](const std::string &Path, const auto &Render) {
      if (!Error && !Path.empty()) Error = writeFile(Path, Render());
    };
    Write(Given.SavePath, [&] { return renderSaved(Found, Given.Request); });
    Write(Given.SaveTracePath, [&] { return renderTraceFile(Found, Given.Request); });
    Write(Given.DotPath, [&] { return renderDot(Found); });
    Write(Given.HtmlPath, [&] { return renderHtml(Found, Files); });
    return Error;
  }

  std::optional<UsageError> printReport(Sources &Files) {
    if (Given.Format == OutputFormat::Json)
      return Terminal.write(Stream::Output, renderJson(Found));
    if (Given.Format == OutputFormat::Sarif)
      return Terminal.write(Stream::Output, renderSarif(Found, Files));
    const Stream To = Given.Diff ? Stream::Error : Stream::Output;
    Printer Out(Files, Terminal.hasColour(To));
    printText(Out, Found);
    return Terminal.write(To, Out.str());
  }

  std::optional<UsageError> reportEdits(const EditPlan &Plan, Sources &Files) {
    Printer Out(Files, Terminal.hasColour(Stream::Error));
    for (const SkippedSuggestion &Skipped : Plan.Skipped)
      Out.diagnostic(Skipped.Where, Severity::Note,
                     (Given.Fix ? "not applied: " : "not in the patch: ") + Skipped.Why);
    if (!Plan.Skipped.empty() && !Plan.Taken.empty())
      Out.diagnostic({}, Severity::Note, "the other changes are correct without those");
    if (Given.Diff && Plan.Taken.size() > 1 && Found.onlyTogether())
      Out.diagnostic({}, Severity::Note,
                     "apply the whole patch: its changes are correct only together");
    if (Given.Fix && Plan.Taken.size() + Plan.Skipped.size() != 0)
      Out.line("applied " + grouped(Plan.Taken.size()) + " of " +
               counted(Plan.Taken.size() + Plan.Skipped.size(), "suggestion") + " to " +
               counted(Plan.Files.size(), "file"));

    std::error_code Ignored;
    const fs::path Here = fs::current_path(Ignored), Root = patchRoot(Plan, Here);
    if (Given.Diff && Root != Here)
      Out.diagnostic({}, Severity::Note, "apply the patch in '" + Root.string() + "'");
    Terminal.write(Stream::Error, Out.str());
    return Given.Diff ? Terminal.write(Stream::Output, renderPatch(Plan, Root)) : std::nullopt;
  }

  const Command &Given;
  Console &Terminal;
  const std::optional<TraceFile> Recorded;
  CompileRequest Request;
  std::vector<Build> Builds;
  Report Found;
};

} // namespace

int main(int Count, char **Arguments) {
  const auto Parsed = parseCommandLine({Arguments + std::min(Count, 1), Arguments + Count});
  Console Terminal;
  if (const auto *Error = std::get_if<UsageError>(&Parsed)) return fail(Terminal, *Error);
  if (const auto *Info = std::get_if<Information>(&Parsed)) return inform(Terminal, Info->Text);

  Command Given = std::get<Command>(Parsed);
  const auto Prefix = findPrefix();
  if (const auto *Error = std::get_if<UsageError>(&Prefix)) return fail(Terminal, *Error);
  Given.Request.Prefix = std::get<fs::path>(Prefix);
  if (Given.Action == Verb::Flags) return inform(Terminal, pluginFlags(Given.Request.Prefix));

  std::optional<TraceFile> Recorded;
  if (Given.Action == Verb::Replay) {
    auto Loaded = loadTraceFile(Given);
    if (const auto *Error = std::get_if<UsageError>(&Loaded)) return fail(Terminal, *Error);
    Recorded = std::move(std::get<TraceFile>(Loaded));
  }
  Driver Run(Given, Terminal, std::move(Recorded));
  const Work Task = std::bind_front(&Driver::work, &Run);
  const auto Ended = Given.Debug ? runUnsupervised(Task) : supervise(Task, Given.Timeout);
  if (const auto *Error = std::get_if<UsageError>(&Ended)) return fail(Terminal, *Error);
  if (const auto *End = std::get_if<Abandoned>(&Ended)) return Run.reportAbandoned(*End);
  return std::get<int>(Ended);
}
