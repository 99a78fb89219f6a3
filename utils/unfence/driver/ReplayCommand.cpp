// Fits a trace file to today's program, and says where they differ.
#include "utils/unfence/driver/ReplayCommand.h"

#include "passes/records/SourceFiles.h"
#include "utils/unfence/findings/Sources.h"
#include "utils/unfence/findings/Strings.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>

#include <fcntl.h>
#include <unistd.h>

namespace unfence {

namespace {

constexpr size_t MaxFilesNamed = 3;

bool isOwnHeader(std::string_view Path) {
  return Path.find("include/unfence/") != std::string_view::npos;
}

/// By content, so that a project may move.
std::set<std::string> changedFiles(const TraceFile &Saved, const ProgramInfo &Program) {
  std::set<uint64_t> Before, Now;
  for (const auto &[Path, Hash] : Saved.FileHashes) Before.insert(Hash);
  for (const auto &[Path, Hash] : Program.FileHashes) Now.insert(Hash);
  std::set<std::string> Changed;
  for (const auto &[Path, Hash] : Program.FileHashes)
    if (!Before.contains(Hash)) Changed.insert(Path);
  for (const auto &[Path, Hash] : Saved.FileHashes)
    if (!Now.contains(Hash)) Changed.insert(Path);
  std::erase_if(Changed, isOwnHeader);
  return Changed;
}

/// Empty if nothing changed.
std::string describeChanges(const std::set<std::string> &Changed) {
  if (Changed.empty()) return {};
  std::vector<std::string> Names;
  Names.reserve(Changed.size());
  for (const std::string &Path : Changed) Names.push_back("'" + Path + "'");
  if (Names.size() > MaxFilesNamed) {
    Names.resize(MaxFilesNamed - 1);
    Names.push_back(std::to_string(Changed.size() - Names.size()) + " more");
  }
  return "the code has changed since the trace was saved: " + joined(Names, ", ");
}

/// A build that was left out is the same as the one before it.
const Build &buildFor(BuildKind Kind, std::span<const Build> Builds) {
  return *std::prev(std::ranges::upper_bound(Builds, Kind, {}, &Build::Kind));
}

/// A trace of an earlier version knows only the sites of the first build.
bool hasSameSites(const TraceFile &Saved, std::span<const Build> Builds,
                  std::span<const Site> Sites) {
  return std::ranges::any_of(Builds, [&](const Build &Last) {
    return std::ranges::equal(Sites.first(Last.NumSites), Saved.Operations, {}, &Site::Op);
  });
}

std::variant<CheckResult, UsageError>
replayOne(const TraceFile &Saved, const RecordedExecution &Execution, std::span<const Build> Builds,
          const std::vector<Site> &Sites, const Settings &Options, bool Explores) {
  if (!Execution.Orders.empty() && !hasSameSites(Saved, Builds, Sites))
    return UsageError{
        "the trace sets the orders of atomic operations that the input no longer has"};
  ReplayScript Moves = Execution.Moves;
  Moves.Explores = Explores;
  for (const Site &Rules : Sites) Moves.Orders.push_back(Rules.Written);
  for (const auto &[Index, Order] : Execution.Orders) Moves.Orders[Index] = Order;
  const BuildKind Kind = buildOfCheck(Moves.Check);
  Moves.Check.resize(Moves.Check.size() - suffixOf(Kind).size());

  auto Ran = runAgain(buildFor(Kind, Builds).SharedObject, Moves, Sites, Options);
  if (const auto *Error = std::get_if<UsageError>(&Ran)) return *Error;
  CheckResult Check = std::move(std::get<SearchResult>(Ran).Checks.at(0));
  Check.Name = Execution.Moves.Check;
  if (Check.Failure) {
    if (!Moves.LongRun &&
        !std::ranges::equal(Check.Failure->Calls, Execution.Ops, {}, &ClientCall::Op))
      return UsageError{"check '" + Check.Name + "' no longer has the ops that were recorded"};
    Check.Executions = 1;
  }
  if (!Execution.Where.File.empty())
    Check.Assumptions.push_back("the order at " + fileAndLine(Execution.Where) + ":" +
                                std::to_string(Execution.Where.Column) + " is " +
                                std::string(nameOf(Execution.Weakened)) +
                                ", and every other is as suggested");
  else if (!Execution.Orders.empty())
    Check.Assumptions.emplace_back("every order is as strong as it can be made");
  return Check;
}

} // namespace

std::variant<TraceFile, UsageError> loadTraceFile(Command &Given) {
  const std::string Name = "'" + Given.TracePath + "' ";
  const std::optional<std::string> Text = readFile(Given.TracePath);
  if (!Text) return UsageError{Name + "cannot be read"};
  auto Parsed = parseTraceFile(*Text);
  if (const auto *Error = std::get_if<UsageError>(&Parsed))
    return UsageError{Name + Error->Message};
  auto &Saved = std::get<TraceFile>(Parsed);
  if (Given.Site)
    std::erase_if(Saved.Executions, [&](const RecordedExecution &Execution) {
      return !Given.Site->matches(Execution.Where);
    });
  if (Saved.Executions.empty())
    return UsageError{Name + "holds no execution" + (Given.Site ? " about that site" : "")};

  CompileRequest Request = Saved.Request;
  Request.Prefix = Given.Request.Prefix;
  Request.AlsoWithNdebug =
      std::ranges::any_of(Saved.Executions, [](const RecordedExecution &Execution) {
        return !Execution.Orders.empty() ||
               buildOfCheck(Execution.Moves.Check) != BuildKind::Asserting;
      });
  if (!Given.Request.Inputs.empty()) Request.Inputs = Given.Request.Inputs;
  Saved.HasOtherFlags = !std::ranges::equal(Request.Inputs, Saved.Request.Inputs, {},
                                            &InputFile::Flags, &InputFile::Flags);
  for (const InputFile &Input : Request.Inputs)
    if (std::error_code Ignored; !std::filesystem::exists(Input.Path, Ignored))
      return UsageError{"cannot find '" + Input.Path + "', which " + Name + "recorded in '" +
                        Saved.Directory + "'; run there, or name the files after the trace"};
  Given.Request = std::move(Request);
  Given.Options.Limit = Saved.Limit;
  Given.Options.MemoryModel = Saved.Executions.front().Moves.MemoryModel;
  return Parsed;
}

std::optional<UsageError> replayAll(const TraceFile &Saved, std::span<const Build> Builds,
                                    const Settings &Options, Report &Found) {
  const std::set<std::string> Changed = changedFiles(Saved, Found.Program);
  const std::string Changes = describeChanges(Changed);
  if (!Changes.empty()) Found.Notes.push_back(Changes);
  std::vector<Site> Sites;
  Sites.reserve(Found.Program.Sites.size());
  for (const SiteInfo &Site : Found.Program.Sites) Sites.push_back(Site.Rules);
  SearchResult &Result = Found.Result;
  // The steps of the same program then differ through no fault of its own.
  const bool IsOutdated =
      Saved.Revision < RuntimeRevision && !Saved.HasOtherFlags &&
      std::ranges::none_of(
          Changed, [](const std::string &Path) { return isProjectFile(realPathOf("", Path)); });
  bool FoundAgain = false;
  const auto Fails = [](const std::variant<CheckResult, UsageError> &Check) {
    return std::holds_alternative<CheckResult>(Check) && std::get<CheckResult>(Check).Failure;
  };
  for (const RecordedExecution &Execution : Saved.Executions) {
    auto Check = replayOne(Saved, Execution, Builds, Sites, Options, false);
    if (IsOutdated && !Fails(Check) && !Execution.Moves.LongRun) {
      auto Explored = replayOne(Saved, Execution, Builds, Sites, Options, true);
      FoundAgain |= Fails(Explored);
      if (Fails(Explored)) Check = std::move(Explored);
    }
    if (const auto *Error = std::get_if<UsageError>(&Check))
      return UsageError{Error->Message + (Changes.empty() ? "" : "; " + Changes)};
    Result.Checks.push_back(std::move(std::get<CheckResult>(Check)));
  }
  if (FoundAgain)
    Found.Notes.emplace_back(
        "an earlier unfence saved steps that no longer fit, so the failure was "
        "found again from the recorded calls and orders");
  for (const Verdict Worse : {Verdict::Unsupported, Verdict::Violation})
    if (std::ranges::count(Result.Checks, Worse, &CheckResult::Outcome) != 0)
      Result.Outcome = Worse;
  if (Result.Outcome == Verdict::Inconclusive)
    Found.Notes.emplace_back("one execution proves nothing about the others; run 'unfence check'");
  return std::nullopt;
}

void detach(std::span<Build> Builds, const std::string &Folder) {
  for (Build &Each : Builds) {
    const int Descriptor = ::open(Each.SharedObject.c_str(), O_RDONLY | O_CLOEXEC);
    if (Descriptor < 0) return;
    Each.SharedObject = "/proc/" + std::to_string(::getpid()) + "/fd/" + std::to_string(Descriptor);
  }
  std::error_code Ignored;
  std::filesystem::remove_all(Folder, Ignored);
}

bool isBeingDebugged() {
  std::ifstream Status("/proc/self/status");
  for (std::string Line; std::getline(Status, Line);)
    if (Line.starts_with("TracerPid:")) return !Line.ends_with("\t0");
  return false;
}

} // namespace unfence
