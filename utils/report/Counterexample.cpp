// Prints a violation: where it is, the client that provokes it and the execution that shows it.
#include "utils/report/Strings.h"
#include "utils/report/Text.h"
#include "utils/report/Trace.h"

#include <algorithm>

namespace unfence {

namespace {

/// A longer trace is cut down to the culprits, this many last steps, and the writes that they read.
constexpr size_t MaxSteps = 80, LastSteps = 40;

struct Row {
  std::vector<std::string> Cells;
  Style Look = Style::Plain;
};

/// Aligns columns and drops the empty ones. A row of one cell spans the table.
void printTable(Printer &Out, const std::vector<Row> &Rows) {
  std::vector<size_t> Widths;
  for (const Row &R : Rows) {
    if (R.Cells.size() == 1) continue;
    Widths.resize(std::max(Widths.size(), R.Cells.size()));
    for (size_t I = 0; I < R.Cells.size(); ++I)
      Widths[I] = std::max(Widths[I], widthOf(R.Cells[I]));
  }
  for (const Row &R : Rows) {
    std::string Line = R.Cells.size() == 1 ? "  " + R.Cells[0] : "";
    for (size_t I = 0; R.Cells.size() > 1 && I < R.Cells.size(); ++I)
      if (Widths[I] != 0)
        Line += "  " + R.Cells[I] + std::string(Widths[I] - widthOf(R.Cells[I]), ' ');
    Line.erase(Line.find_last_not_of(' ') + 1);
    Out.line(Line, R.Look);
  }
}

std::string describeOutcome(const Returned &Result) {
  if (Result.What == Returned::Kind::Pending) return "has not returned";
  return Result.What == Returned::Kind::Nothing ? "returns" : "returns " + describeResult(Result);
}

/// Tells the call from every other call of the client.
std::string identify(const std::vector<ClientCall> &Calls, unsigned Index) {
  const ClientCall &Call = Calls.at(Index);
  auto IsTwin = [&](const ClientCall &Other) {
    return Other.Thread == Call.Thread && Other.Op == Call.Op && Other.Argument == Call.Argument;
  };
  std::string Text = nameOf(Call.Thread) + " " + describeCall(Call);
  if (std::ranges::count_if(Calls, IsTwin) == 1) return Text;
  return Text + " no. " +
         std::to_string(std::count_if(Calls.begin(), Calls.begin() + Index, IsTwin) + 1);
}

void printClient(Printer &Out, const Violation &Failure) {
  Out.diagnostic({}, Severity::Note, "the client, with " + counted(Failure.Calls.size(), "call"));
  std::vector<Row> Rows;
  Rows.reserve(Failure.Calls.size());
  for (unsigned I = 0; I < Failure.Calls.size(); ++I)
    Rows.push_back({{identify(Failure.Calls, I), describeOutcome(Failure.Calls[I].Result)}});
  printTable(Out, Rows);
  for (const auto &[First, Second] : Failure.CallOrder)
    Out.line("  " + identify(Failure.Calls, First) + " returns before " +
             identify(Failure.Calls, Second) + " starts");
  if (Failure.CallOrder.empty() && Failure.Calls.size() > 1)
    Out.line("  no call waits for a call on another thread");
}

std::vector<bool> stepsToShow(const std::vector<TraceStep> &Trace) {
  std::vector<bool> Shown(Trace.size(), Trace.size() <= MaxSteps);
  for (size_t I = 0; I < Trace.size(); ++I) {
    if (!Trace[I].Culprit && I + LastSteps < Trace.size()) continue;
    Shown[I] = true;
    if (Trace[I].Source) Shown.at(*Trace[I].Source) = true;
  }
  return Shown;
}

std::string describeEffect(const DescribedStep &Entry) {
  std::string Text;
  if (!Entry.Read.empty()) {
    const std::optional<unsigned> Source = Entry.Step->Source;
    Text =
        "reads " + Entry.Read + (Source ? " from #" + std::to_string(*Source + 1) : " (initial)");
  }
  if (!Entry.Written.empty()) Text += (Text.empty() ? "writes " : ", writes ") + Entry.Written;
  return Text;
}

/// Drops the folder, unless the trace has two files of that name.
std::string shortPlace(SourceLocation Where, const DescribedTrace &Trace) {
  auto NameOf = [](std::string_view Path) { return Path.substr(Path.rfind('/') + 1); };
  auto Clashes = [&](const SourceLocation &Other) {
    return Other.File != Where.File && NameOf(Other.File) == NameOf(Where.File);
  };
  if (std::ranges::none_of(Trace.Steps, Clashes, [](const auto &S) { return S.Place.Where; }) &&
      std::ranges::none_of(Trace.Objects, Clashes, &DescribedObject::Origin))
    Where.File = std::string(NameOf(Where.File));
  return fileAndLine(Where);
}

void printExecution(Printer &Out, const Violation &Failure, const DescribedTrace &Trace) {
  Out.diagnostic({}, Severity::Note, "the execution");
  const std::vector<bool> Shown = stepsToShow(Failure.Trace);
  std::vector<Row> Rows;
  for (size_t I = 0, Skipped = 0; I < Trace.Steps.size(); ++I) {
    if (!Shown[I]) {
      ++Skipped;
      continue;
    }
    if (Skipped != 0)
      Rows.push_back({{"  ... " + counted(Skipped, "step") + " that --format=json lists"}});
    Skipped = 0;
    const DescribedStep &Entry = Trace.Steps[I];
    const TraceStep &Step = *Entry.Step;
    Rows.push_back(
        {{(Step.Culprit ? "> #" : "  #") + std::to_string(I + 1),
          Step.Call ? identify(Failure.Calls, *Step.Call) : nameOf(Step.Thread),
          std::string(Entry.Action) + (Entry.Order.empty() ? "" : " ") + std::string(Entry.Order),
          Entry.Object, describeEffect(Entry), shortPlace(Entry.Place.Where, Trace)},
         Step.Culprit ? Style::Bold : Style::Plain});
  }
  printTable(Out, Rows);
  for (const DescribedObject &Object : Trace.Objects)
    Out.line("  " + Object.Name + " is " + Object.Description +
             (Object.Origin.File.empty() ? "" : " at " + shortPlace(Object.Origin, Trace)));
}

bool sameLine(const SourceLocation &A, const SourceLocation &B) {
  return A.File == B.File && A.Line == B.Line;
}

} // namespace

void printViolation(Printer &Out, const Findings &Found, const Violation &Failure) {
  const SourceLocation &Where = Found.frame(Failure.Point).Where;
  Out.diagnostic(Where, Severity::Error,
                 Failure.Message + " [" + std::string(nameOf(Failure.Kind)) + "]");
  Out.excerpt(Where);
  const std::vector<Frame> &Frames = Found.point(Failure.Point).Frames;
  for (size_t I = 1; I < Frames.size(); ++I)
    Out.diagnostic(Frames[I].Where, Severity::Note, "called from " + Frames[I].Function);

  const DescribedTrace Trace = describeTrace(Found, Failure);
  for (const DescribedStep &Entry : Trace.Steps) {
    if (!Entry.Step->Culprit || Entry.Place.Where.File.empty()) continue;
    std::string Who = nameOf(Entry.Step->Thread);
    if (!Entry.Place.Function.empty() && Entry.Place.Function != Who)
      Who += " in " + Entry.Place.Function;
    const char *Link = Entry.Step->What == TraceStep::Kind::Wait ? " on " : " of ";
    Out.diagnostic(Entry.Place.Where, Severity::Note,
                   Who + ": " + std::string(Entry.Action) +
                       (Entry.Object.empty() ? "" : Link + Entry.Object));
    if (!sameLine(Entry.Place.Where, Where)) Out.excerpt(Entry.Place.Where);
  }
  if (!Failure.Calls.empty()) printClient(Out, Failure);
  if (!Trace.Steps.empty()) printExecution(Out, Failure, Trace);
}

} // namespace unfence
