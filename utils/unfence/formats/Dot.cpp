// Writes execution graphs for Graphviz, with a column for each thread.
#include "utils/unfence/findings/DescribedTrace.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/formats/Formats.h"

namespace unfence {

namespace {

/// Graphviz gives a meaning to backslashes and to HTML entities, also inside quotes.
std::string labelOf(const std::vector<std::string> &Lines) {
  std::string Label = "label=\"";
  for (const std::string &Line : Lines) {
    if (Line.empty()) continue;
    for (const char C : printable(Line)) {
      if (C == '"' || C == '\\') Label += '\\';
      Label += C;
      if (C == '&') Label += "amp;";
    }
    Label += "\\l";
  }
  return Label + '"';
}

std::string nodeOf(size_t Step) { return "s" + std::to_string(Step + 1); }

std::string threadsOf(const ViolationTrace &Failure, const DescribedTrace &Trace) {
  std::map<ThreadId, std::vector<size_t>> Threads;
  for (size_t I = 0; I < Trace.Steps.size(); ++I)
    if (Trace.Steps[I].Matters) Threads[Failure.Trace[I].Thread].push_back(I);
  std::string Text;
  for (const auto &[Thread, Steps] : Threads) {
    Text += "  subgraph cluster_" + nameOf(Thread) + " {\n    " + labelOf({nameOf(Thread)}) + ";\n";
    std::vector<std::string> Chain;
    for (const size_t I : Steps) {
      const DescribedStep &Entry = Trace.Steps[I];
      const std::optional<unsigned> Call = Entry.Step->Call;
      Chain.push_back(nodeOf(I));
      Text += "    " + nodeOf(I) + " [" +
              labelOf({"#" + std::to_string(I + 1) + " " + Entry.heading() + " " + Entry.Object,
                       Entry.effect(), Call ? describeCall(Failure.Calls.at(*Call)) : "",
                       shortPlace(Entry.Place.Where, Trace)}) +
              (Entry.Step->Culprit ? ", color=red, penwidth=2" : "") + "];\n";
    }
    if (Chain.size() > 1) Text += "    " + joined(Chain, " -> ") + " [weight=10];\n";
    Text += "  }\n";
  }
  return Text;
}

std::string edgesOf(const DescribedTrace &Trace) {
  std::string Text;
  for (const Arrow &Edge : arrowsOf(Trace)) {
    constexpr std::array<const char *, 4> Looks = {
        "label=rf, color=darkgreen", "label=sw, color=blue, penwidth=2",
        "label=mo, color=darkorange, style=dashed, constraint=false",
        "label=race, color=red, style=dashed, dir=both"};
    Text += "  " + nodeOf(Edge.From) + " -> " + nodeOf(Edge.To) + " [" +
            Looks.at(static_cast<unsigned>(Edge.What)) + "];\n";
  }
  return Text;
}

} // namespace

std::string renderDot(const Report &Found) {
  std::string Text;
  for (const ShownExecution &Shown : Found.shownExecutions()) {
    const DescribedTrace Trace = describeTrace(Found, Shown);
    std::vector<std::string> Title = describeClient(*Shown.Failure);
    Title.insert(Title.begin(), headlineOf(Found, Shown));
    if (Shown.Why) Title[0].insert(0, fileAndLine(Found.Program.Sites[Shown.Site].Where) + ": ");
    Text += "digraph execution {\n  graph [" + labelOf(Title) +
            ", labelloc=t, labeljust=l, newrank=true, fontname=sans];\n"
            "  node [shape=box, fontname=monospace];\n" +
            threadsOf(*Shown.Failure, Trace) + edgesOf(Trace) + "}\n";
  }
  return Text.empty() ? "digraph execution {\n  label=\"no counterexample\";\n}\n" : Text;
}

} // namespace unfence
