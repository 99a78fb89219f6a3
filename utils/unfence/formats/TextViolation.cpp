// Prints a violation: where it is, the client that provokes it and the execution that shows it.
#include "utils/unfence/findings/DescribedTrace.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/formats/Text.h"

#include <algorithm>

namespace unfence {

namespace {

struct Row {
  std::vector<std::string> Cells;
  Style Look = Style::Plain;
};

/// Aligns columns and drops the empty ones.
void printTable(Printer &Out, const std::vector<Row> &Rows) {
  std::vector<size_t> Widths;
  for (const Row &R : Rows) {
    Widths.resize(std::max(Widths.size(), R.Cells.size()));
    for (size_t I = 0; I < R.Cells.size(); ++I)
      Widths[I] = std::max(Widths[I], widthOf(R.Cells[I]));
  }
  for (const Row &R : Rows) {
    std::string Line;
    for (size_t I = 0; I < R.Cells.size(); ++I)
      if (Widths[I] != 0)
        Line += "  " + R.Cells[I] + std::string(Widths[I] - widthOf(R.Cells[I]), ' ');
    Line.erase(Line.find_last_not_of(' ') + 1);
    Out.line(Line, R.Look);
  }
}

void printClient(Printer &Out, const ViolationTrace &Failure) {
  Out.diagnostic({}, Severity::Note,
                 Failure.EarlierCalls.empty()
                     ? "the client, with " + counted(Failure.Calls.size(), "call")
                     : "the calls that matter, " + describeEarlierCalls(Failure));
  for (const std::string &Line : describeClient(Failure)) Out.line("  " + Line);
  const std::vector<std::string> Allowed = describeAllowedResults(Failure);
  if (!Allowed.empty()) Out.diagnostic({}, Severity::Note, "what the spec would have allowed");
  for (const std::string &Line : Allowed) Out.line("  " + Line);
}

void printExecution(Printer &Out, const ViolationTrace &Failure, const DescribedTrace &Trace) {
  const size_t Hidden = std::ranges::count(Trace.Steps, false, &DescribedStep::Matters);
  Out.diagnostic({}, Severity::Note,
                 Hidden == 0 ? "the execution"
                             : "the execution, without " + counted(Hidden, "step") +
                                   " that --format=json lists");
  std::vector<Row> Rows;
  for (size_t I = 0; I < Trace.Steps.size(); ++I) {
    const DescribedStep &Entry = Trace.Steps[I];
    if (!Entry.Matters) continue;
    const TraceStep &Step = *Entry.Step;
    Rows.push_back(
        {{(Step.Culprit ? "> #" : "  #") + std::to_string(I + 1),
          Step.Call ? identify(Failure.Calls, *Step.Call) : nameOf(Step.Thread), Entry.heading(),
          Entry.Object, Entry.effect(), shortPlace(Entry.Place.Where, Trace)},
         Step.Culprit ? Style::Bold : Style::Plain});
  }
  printTable(Out, Rows);
  for (const DescribedObject &Object : Trace.Objects)
    if (Object.Matters) Out.line("  " + describeObject(Object, Trace));
}

bool sameLine(const SourceLocation &A, const SourceLocation &B) {
  return A.File == B.File && A.Line == B.Line;
}

} // namespace

void printViolation(Printer &Out, const Report &Found, const ShownExecution &Shown) {
  const ViolationTrace &Failure = *Shown.Failure;
  const SourceLocation &Where = Found.frame(Failure.Point).Where;
  Out.diagnostic(Where, Shown.Why ? Severity::Note : Severity::Error,
                 Failure.Message + " [" + std::string(kindOf(Shown)) + "]");
  Out.excerpt(Where);
  const std::vector<Frame> &Frames = Found.point(Failure.Point).Frames;
  for (size_t I = 1; I < Frames.size(); ++I)
    Out.diagnostic(Frames[I].Where, Severity::Note, "called from " + Frames[I].Function);

  const DescribedTrace Trace = describeTrace(Found, Shown);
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
