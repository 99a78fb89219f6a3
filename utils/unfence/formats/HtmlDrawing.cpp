// Lays an execution out on a grid: a column for each thread, and each step below what it reads.
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/formats/Html.h"

#include <algorithm>

namespace unfence {

namespace {

// In pixels. The width of a character is that of a 12 px monospace font, in tenths.
constexpr int CharTenths = 73, Padding = 8, Gutter = 44, Header = 36, BoxHeight = 54,
              RowHeight = 70;

constexpr std::array<std::string_view, 4> ArrowClasses = {"rf", "sw", "mo", "race"};

class Drawing {
public:
  Drawing(const ViolationTrace &Failure, const DescribedTrace &Trace)
      : Failure(Failure), Trace(Trace), Arrows(arrowsOf(Trace)), Rows(Trace.Steps.size()) {
    for (size_t I = 0; I < Trace.Steps.size(); ++I)
      if (Trace.Steps[I].Matters) place(I);
    for (const ClientCall &Call : Failure.Calls) {
      Column &Own = Columns[Call.Thread];
      Own.Title +=
          (Own.Title.empty() ? ": " : "; ") +
          (Call.Result.What == Returned::Kind::Pending && Failure.Kind != ViolationKind::Hang
               ? describeCall(Call)
               : describeOutcome(Call));
    }
    for (auto &[Thread, Own] : Columns) {
      Own.Title.insert(0, nameOf(Thread));
      Own.fit(Own.Title);
      Own.Left = Width;
      Width += Own.Width + Gutter;
    }
    Width += 2 - Gutter;
  }

  Markup draw(std::optional<SiteId> Site) const {
    Markup Out;
    const int Height = Header + NumRows * RowHeight;
    Out.add(R"(<svg class="execution" role="img" aria-label="The execution" viewBox="0 0 {} {}" )"
            R"(style="max-width:{}px;min-width:{}px">)",
            Width, Height, Width, Width * 3 / 4);
    for (const auto &[Thread, Own] : Columns)
      Out.add(R"(<g class="thread"><text x="{}" y="18">{}</text><path d="M{} 26V{}"/></g>)",
              Own.Left + Padding, Own.Title, Own.Left + Own.Width / 2, Height);
    for (size_t I = 0; I < Trace.Steps.size(); ++I)
      if (Trace.Steps[I].Matters) box(Out, I, Site && Failure.Trace[I].Site == Site);
    for (const Arrow &Edge : Arrows) arrow(Out, Edge);
    return Out.add("</svg>");
  }

private:
  struct Column {
    std::string Title;
    int Left = 0, Width = 0, NextRow = 0;

    void fit(std::string_view Line) {
      Width = std::max(Width, static_cast<int>(widthOf(Line)) * CharTenths / 10 + 2 * Padding);
    }
  };

  std::array<std::string, 3> linesOf(size_t I) const {
    const DescribedStep &Entry = Trace.Steps[I];
    std::string Place = "#" + std::to_string(I + 1) + " " + shortPlace(Entry.Place.Where, Trace);
    return {Entry.heading() + " " + Entry.Object, Entry.effect(), std::move(Place)};
  }

  void place(size_t I) {
    const TraceStep &Step = Failure.Trace[I];
    Column &Own = Columns[Step.Thread];
    int Row = Own.NextRow;
    if (Step.Source && *Step.Source < I && Trace.Steps[*Step.Source].Matters)
      Row = std::max(Row, Rows[*Step.Source] + 1);
    if (Step.What == TraceStep::Kind::Join && Columns.contains(Step.Other))
      Row = std::max(Row, Columns[Step.Other].NextRow);
    for (const auto &[First, Second] : Failure.CallOrder)
      if (Step.Call == Second) Row = std::max(Row, EndOfCall[First]);
    Rows[I] = Row;
    Own.NextRow = Row + 1;
    if (Step.Call) EndOfCall[*Step.Call] = Row + 1;
    if (Step.What == TraceStep::Kind::Spawn) Columns[Step.Other].NextRow = Row + 1;
    NumRows = std::max(NumRows, Row + 1);
    for (const std::string &Line : linesOf(I)) Own.fit(Line);
  }

  const Column &columnOf(size_t I) const { return Columns.at(Failure.Trace[I].Thread); }
  int topOf(size_t I) const { return Header + Rows[I] * RowHeight; }

  void box(Markup &Out, size_t I, bool IsSite) const {
    const std::array<std::string, 3> Lines = linesOf(I);
    Out.add(
        R"svg(<g class="step{}{}" transform="translate({} {})"><rect width="{}" height="{}" rx="5"/>)svg",
        Failure.Trace[I].Culprit ? " culprit" : "", IsSite ? " site" : "", columnOf(I).Left,
        topOf(I), columnOf(I).Width, BoxHeight);
    for (int Line = 0; Line < std::ssize(Lines); ++Line)
      Out.add(R"(<text x="{}" y="{}">{}</text>)", Padding, 16 + 15 * Line, Lines[Line]);
    Out.add("</g>");
  }

  /// Each kind meets a box at its own height, so that two arrows between two steps stay apart.
  void arrow(Markup &Out, const Arrow &Edge) const {
    const Column &From = columnOf(Edge.From), &To = columnOf(Edge.To);
    const bool Rightwards = From.Left < To.Left;
    const auto Kind = static_cast<int>(Edge.What);
    const int X1 = From.Left + (Rightwards ? From.Width : 0),
              X2 = To.Left + (Rightwards ? 0 : To.Width);
    const int Y1 = topOf(Edge.From) + 12 + 10 * Kind, Y2 = topOf(Edge.To) + 12 + 10 * Kind;
    const int Bend = Rightwards ? Gutter * 3 / 4 : -Gutter * 3 / 4;
    Out.add(R"(<path class="arrow {}" d="M{} {}C{} {} {} {} {} {}"/>)", ArrowClasses.at(Kind), X1,
            Y1, X1 + Bend, Y1, X2 - Bend, Y2, X2, Y2);
  }

  const ViolationTrace &Failure;
  const DescribedTrace &Trace;
  const std::vector<Arrow> Arrows;
  std::map<ThreadId, Column> Columns;
  std::map<unsigned, int> EndOfCall;
  std::vector<int> Rows;
  int NumRows = 0, Width = 2;
};

} // namespace

Markup drawExecution(const ViolationTrace &Failure, const DescribedTrace &Trace,
                     std::optional<SiteId> Site) {
  return Drawing(Failure, Trace).draw(Site);
}

Markup arrowheads() {
  Markup Out;
  Out.add(R"(<svg width="0" height="0" style="position:absolute" aria-hidden="true">)");
  for (const std::string_view Class : ArrowClasses)
    Out.add(
        R"(<marker id="head-{}" class="{}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" )"
        R"(markerHeight="9" markerUnits="userSpaceOnUse" orient="auto-start-reverse">)"
        R"(<path d="M0 0L10 5L0 10z"/></marker>)",
        Class, Class);
  return Out.add("</svg>");
}

} // namespace unfence
