// Writes the page: verdicts and costs, the source with its orders marked, and a panel for each.
#include "utils/unfence/formats/Html.h"

#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/findings/Wording.h"
#include "utils/unfence/formats/Formats.h"

#include <algorithm>
#include <set>
#include <sstream>

namespace unfence {

void Markup::append(std::string_view Text) {
  for (const char C : printable(Text)) {
    if (C == '<' || C == '>' || C == '&' || C == '"' || C == '\'')
      Out += "&#" + std::to_string(C) + ";";
    else
      Out += C;
  }
}

namespace {

/// A longer file shows only the lines near its marks.
constexpr size_t MaxWholeFile = 300, Context = 8;

class Page {
public:
  Page(const Report &Found, Sources &Files)
      : Found(Found), Files(Files), Changes(suggestionsOf(Found)) {
    for (const CheckResult &Check : Found.Result.Checks)
      if (Check.Failure) addViolation(Check, *Check.Failure);
    for (const size_t Site : Found.listedSites()) addSite(Site);
  }

  std::string render() {
    Markup Out, Source;
    for (const auto &[Path, Lines] : Marks) Source.add("{}", file(Path, Lines));
    Out.add(R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>unfence: {}</title>
{}{}
<header><div>{}</div><div>{}</div></header>
<main><div>{}{}</div><aside>{}</aside></main>
{})",
            nameOf(Found.Result.Outcome), pageStyle(), arrowheads(), verdicts(), costs(), key(),
            Source, Panels, pageScript());
    return Out.str();
  }

private:
  bool hasAnswer() const { return Found.searched() && Found.Result.Outcome == Verdict::Verified; }

  Markup verdicts() const {
    Markup Out;
    const std::string_view Outcome = nameOf(Found.Result.Outcome);
    Out.add("<h1>unfence: {}</h1>", hasAnswer() ? describeChanges(Found, Changes.size()) : Outcome);
    if (!Found.Reason.empty()) Out.add("<p>{}</p>", Found.Reason);
    for (const std::string &Note : Found.Notes) Out.add("<p>{}</p>", Note);
    for (const CheckResult &Check : Found.Result.Checks) {
      Out.add(R"(<p><b class="{}">{}:</b> <b>{}</b>, {}<br><span class="dim">{})",
              nameOf(Check.Outcome), nameOf(Check.Outcome), Check.Name,
              counted(Check.Executions, "execution"), describeScope(Found, Check));
      for (const std::string &Line : describeEvidence(Found, Check)) Out.add("<br>{}", Line);
      for (const std::string &Assumption : Found.assumptionsOf(Check))
        Out.add("<br>assuming: {}", Assumption);
      for (const Hazard &Risk : Check.Hazards)
        if (Risk.What != Hazard::Kind::Harmless)
          Out.add("<br>{} {}", fileAndLine(Found.frame(Risk.Read).Where), Risk.Message);
      if (!Check.Reason.empty())
        Out.add("<br>{} {}", fileAndLine(Found.frame(Check.ReasonPoint).Where), Check.Reason);
      Out.add("</span></p>\n");
    }
    return Out;
  }

  Markup costs() const {
    Markup Out;
    if (!hasAnswer()) return Out;
    Out.add(R"(<table class="costs"><thead><tr><th>Cost<th>before<th>after<td><tbody>)");
    uint64_t Most = 1;
    for (const TargetId Target : Found.Targets)
      Most = std::max({Most, totalCost(Found, Target).Before, totalCost(Found, Target).After});
    for (const TargetId Target : Found.Targets) {
      const CostTotal Total = totalCost(Found, Target);
      Out.add(R"(<tr><th>{}<td>{}<td>{}<td><div class="bar" style="width:{}%"></div>)"
              R"(<div class="bar" style="width:{}%"></div>)",
              nameOf(Target), Total.Before, Total.After, 100 * Total.Before / Most,
              100 * Total.After / Most);
    }
    return Out.add("</table>");
  }

  Markup key() const {
    Markup Out;
    Out.add(R"(<div class="key">)");
    for (const auto &[Class, Count] : NumMarked)
      Out.add(R"(<span class="chip {}">{} {}</span>)", Class, Count, wordsFor(Class));
    return Out.add(R"( <span class="dim">Click a mark to see why.</span></div>)");
  }

  static std::string_view wordsFor(std::string_view Class) {
    return Class == "unexercised" ? "not exercised" : Class;
  }

  std::string_view classOf(size_t Site) const {
    const unfence::Site &Rules = Found.Program.Sites[Site].Rules;
    const MemoryOrder To = Found.suggested(Site);
    if (To != Rules.Written) return isAtLeast(Rules.Written, To) ? "weakened" : "strengthened";
    if (Found.Program.Sites[Site].Untracked) return "pinned";
    if (Found.Result.Outcome == Verdict::Verified && !Found.exercised(Site)) return "unexercised";
    if (!Found.withheldFor(Site).empty()) return "withheld";
    return Rules.Pinned ? "pinned" : "kept";
  }

  void addSite(size_t Site) {
    const SiteInfo &Info = Found.Program.Sites[Site];
    const std::string_view Class = classOf(Site);
    const MemoryOrder From = Info.Rules.Written, To = Found.suggested(Site);
    std::string Label = Info.Rules.Success ? "on failure " : "";
    if (Info.Offered)
      Label = "insert " + std::string(nameOf(To)) + " fence";
    else
      (Label += nameOf(From)) +=
          From == To ? " " + std::string(wordsFor(Class)) : " → " + std::string(nameOf(To));
    ++NumMarked[Class];
    Marks[Info.Where.File][Info.Where.Line].add(
        R"(<button class="chip {}" data-panel="site-{}">{}</button>)", Class, Site, Label);

    const SiteInfo &Whole =
        Info.Rules.Success ? Found.Program.Sites[indexOf(*Info.Rules.Success)] : Info;
    const auto Change = std::ranges::find(Changes, &Whole, &Suggestion::Site);
    Panels.add(R"(<section class="panel" id="site-{}"><h2>{}: {}</h2>)", Site,
               fileAndLine(Info.Where),
               Change == Changes.end() ? describeSite(Whole) : describeSuggestion(Found, *Change));
    if (Change != Changes.end())
      Panels.add(R"(<p class="dim">{}</p>)", joined(describeGains(Found, *Change), "; "));
    if (Found.reasons(Site).empty() || !Found.withheldFor(Site).empty())
      Panels.add("<h3>{}</h3>", excuseFor(Found, Site));
    for (const Reason &Why : Found.reasons(Site)) addExecution({&Why.Failure, Site, &Why});
    Panels.add("</section>\n");
  }

  void addViolation(const CheckResult &Check, const ViolationTrace &Failure) {
    const auto Number = &Check - Found.Result.Checks.data();
    const DescribedTrace Trace = describeTrace(Found, Failure);
    std::vector<SourceLocation> Places = {Found.frame(Failure.Point).Where};
    for (const DescribedStep &Entry : Trace.Steps)
      if (Entry.Step->Culprit) Places.push_back(Entry.Place.Where);
    std::set<std::pair<std::string, unsigned>> Lines;
    for (const SourceLocation &Where : Places)
      if (!Where.File.empty()) Lines.emplace(Where.File, Where.Line);
    if (Lines.empty()) Lines.emplace("", 0);
    for (const auto &[Path, Line] : Lines)
      Marks[Path][Line].add(
          R"(<button class="chip violation" data-panel="check-{}">{} in {}</button>)", Number,
          nameOf(Failure.Kind), Check.Name);
    Panels.add(R"(<section class="panel" id="check-{}"><h2>{}: {}</h2>)", Number, Check.Name,
               Failure.Message);
    if (Found.Result.BeyondRepair)
      for (const std::string &Line : describeBeyondRepair(Found, Failure))
        Panels.add("<p>{}</p>", Line);
    addExecution({&Failure});
    Panels.add("</section>\n");
  }

  void addList(std::string_view Title, const std::vector<std::string> &Lines) {
    if (Lines.empty()) return;
    Panels.add(R"(<p class="dim">{}</p><ul>)", Title);
    for (const std::string &Line : Lines) Panels.add("<li>{}", Line);
    Panels.add("</ul>");
  }

  void addExecution(const ShownExecution &Shown) {
    const ViolationTrace &Failure = *Shown.Failure;
    const DescribedTrace Trace = describeTrace(Found, Shown);
    Panels.add("<h3>{}</h3>", headlineOf(Found, Shown));
    if (!Failure.CallOrder.empty()) addList("The client", describeClient(Failure));
    addList("What the spec would have allowed", describeAllowedResults(Failure));
    if (Trace.Steps.empty()) return;
    Panels.add(
        R"(<div class="drawing">{}</div><p class="legend"><span class="rf">→ reads from</span> )"
        R"(<span class="sw"><b>⇒ synchronises</b></span> <span class="mo">⇢ overwritten by</span> )"
        R"(<span class="race">↔ race</span>)",
        drawExecution(Failure, Trace,
                      Shown.Why ? std::optional(SiteId(Shown.Site)) : std::nullopt));
    if (Shown.Why && std::ranges::count(Failure.Trace, SiteId(Shown.Site), &TraceStep::Site) != 0)
      Panels.add(R"( <span class="strengthened">□ this order, made {}</span>)",
                 nameOf(Shown.Why->Weakened));
    Panels.add("</p>");
    std::vector<std::string> Objects;
    for (const DescribedObject &Object : Trace.Objects)
      if (Object.Matters) Objects.push_back(describeObject(Object, Trace));
    addList("Memory", Objects);
  }

  static std::string withoutTabs(std::string_view Line) {
    std::string Text;
    for (const char C : Line) C == '\t' ? Text.append(8 - widthOf(Text) % 8, ' ') : Text += C;
    if (Text.ends_with('\r')) Text.pop_back();
    return Text;
  }

  Markup file(const std::string &Path, const std::map<unsigned, Markup> &Marked) {
    std::vector<std::string> Lines;
    if (const std::string *Text = Files.text(Path)) {
      std::istringstream Stream(*Text);
      for (std::string Line; std::getline(Stream, Line);) Lines.push_back(withoutTabs(Line));
    }
    std::set<size_t> Shown;
    for (size_t Number = 1; Number <= Lines.size(); ++Number)
      if (const auto Near = Marked.lower_bound(Number - std::min(Number, Context));
          Lines.size() <= MaxWholeFile || (Near != Marked.end() && Near->first <= Number + Context))
        Shown.insert(Number);
    for (const auto &[Number, Chips] : Marked) Shown.insert(Number);

    Markup Out;
    Out.add(R"(<section class="file"><h2>{}</h2>)", Path.empty() ? "Not on one line" : Path);
    for (const size_t Number : Shown) {
      if (Number > 1 && !Shown.contains(Number - 1))
        Out.add(R"(<div class="line"><span>⋮</span></div>)");
      const auto Chips = Marked.find(Number);
      Out.add("<div class=\"line{}\"><span>{}</span><div><code>{}</code>{}</div></div>\n",
              Chips == Marked.end() ? "" : " marked", Number == 0 ? "" : std::to_string(Number),
              Number - 1 < Lines.size() ? Lines[Number - 1] : "",
              Chips == Marked.end() ? Markup() : Chips->second);
    }
    return Out.add("</section>");
  }

  const Report &Found;
  Sources &Files;
  const std::vector<Suggestion> Changes;
  /// By file and line.
  std::map<std::string, std::map<unsigned, Markup>> Marks;
  std::map<std::string_view, size_t> NumMarked;
  Markup Panels;
};

} // namespace

std::string renderHtml(const Report &Found, Sources &Files) { return Page(Found, Files).render(); }

} // namespace unfence
