// The text and JSON reports of made-up findings.
#include "test/utils/unfence/Unit/Fixture.h"
#include "utils/unfence/findings/DescribedTrace.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/formats/Json.h"
#include "utils/unfence/formats/Text.h"

#include "llvm/Support/JSON.h"

using namespace unfence;
using enum MemoryOrder;

namespace {

class Reports : public InScratchFolder {
protected:
  std::string text(bool Colour = false) {
    Sources Files(Found.Program.FileHashes);
    Printer Out(Files, Colour);
    printText(Out, Found);
    return Out.str();
  }

  CheckResult &check(Verdict Outcome) {
    CheckResult &Check = Found.Result.Checks.emplace_back();
    Check.Name = "q";
    Check.Spec = "queue()";
    Check.Bound = 4;
    Check.Executions = 1234;
    Check.Outcome = Found.Result.Outcome = Outcome;
    return Check;
  }

  PointId point(const std::string &Object, bool IsPointer = false) {
    if (Found.Program.Points.empty()) Found.Program.Points.emplace_back();
    const auto Number = static_cast<unsigned>(Found.Program.Points.size());
    Found.Program.Points.push_back({{{{"q.h", Number, 1}, "f"}}, Object, IsPointer});
    return static_cast<PointId>(Number);
  }

  static TraceStep store(PointId Point, uint64_t Address, Value Written, uint64_t Size = 8) {
    TraceStep Step;
    Step.What = TraceStep::Kind::Store;
    Step.Point = Point;
    Step.Address = Address;
    Step.Size = Size;
    Step.Written = Written;
    return Step;
  }

  static MemoryObject block(uint64_t Address) {
    return {MemoryObject::Kind::Heap, Address, 16, "", PointId{}, ThreadId{1}};
  }
};

TEST(Strings, EscapeWhatATerminalWouldObey) {
  EXPECT_EQ(printable("a\033[2J\n\xE9\xC3\xA9\xE2\x80\xAE\xF0\x9F"),
            "a<U+001B>[2J<U+000A><E9>\xC3\xA9<U+202E><F0><9F>");
  EXPECT_EQ(widthOf("\xE6\x97\xA5\xC3\xA9"), 3U);
  EXPECT_EQ(grouped(999) + " " + grouped(1234567), "999 1,234,567");
}

TEST_F(Reports, ASuggestionReadsLikeADiagnostic) {
  write("q.h", "// one\r\n\t/*\xE6\x97\xA5*/ x.load(SC);\r\n");
  suggest("q.h", "SC", "relaxed");
  Found.Targets = {parseTarget("x86-64").value(), parseTarget("aarch64").value()};
  check(Verdict::Verified).Assumptions = {"pigs fly"};
  EXPECT_EQ(text(), "q.h:2:17: warning: load on 'x' can be relaxed instead of seq_cst\n"
                    "    2 |         /*\xE6\x97\xA5*/ x.load(SC);\n"
                    "      |                       ^~\n"
                    "      |                       relaxed\n"
                    "      = aarch64: ldar → ldr\n"
                    "\n"
                    "1 operation can be weakened\n"
                    "  cost: x86-64 1 → 1, aarch64 6 → 1\n"
                    "verified: q, 1,234 executions\n"
                    "  model c++, spec queue(), bound 4 (every client of up to 4 calls)\n"
                    "  no long runs, because of --bound or --calls\n"
                    "  assuming: pigs fly\n");
  EXPECT_TRUE(contains(text(true), "\033[1;35mwarning: \033[0m"));
}

TEST_F(Reports, ACompareExchangeIsOneDiagnostic) {
  write("q.h", "x.cas(a, b, SC);\n");
  SiteInfo &Success = suggest("q.h", "SC", "release, relaxed");
  Success.Callee = "cas";
  Success.Rules.Op = Operation::Cas;
  Success.Rewrites[0].Order = Found.Result.Sites[0].Suggested = Release;
  Success.Rewrites[0].FailureOrder = Relaxed;
  Site &Failure = suggest("q.h", "SC", "").Rules;
  Failure.Op = Operation::CasFailure;
  Failure.Success = SiteId{0};
  ASSERT_EQ(suggestionsOf(Found).size(), 1U);
  EXPECT_TRUE(
      contains(text(), "cas on 'x' can be release (relaxed on failure) instead of seq_cst"));
  EXPECT_TRUE(contains(text(), "|             release, relaxed\n"));
}

TEST_F(Reports, ListsWhatWasLeftAlone) {
  write("q.h", "A\nB\nC\n");
  for (const char *Token : {"A", "B", "C"}) suggest("q.h", Token, "");
  Found.Result.Sites = {{SeqCst, false, {}}, {SeqCst, true, {}}, {SeqCst, false, {}}};
  Found.Program.Sites[1].Rules.Pinned = true;
  Found.Program.Sites[1].Obstacle = "it is not a constant";
  EXPECT_TRUE(contains(text(), "1 order left as written, because it is not a constant\n"
                               "  q.h: line 2\n"));
  EXPECT_TRUE(contains(
      text(), "2 orders never ran beside another thread, and stay as written: q.h:1, q.h:3\n"));
}

TEST_F(Reports, OnlyAVerifiedResultSuggests) {
  write("q.h", "A\n");
  suggest("q.h", "A", "a");
  check(Verdict::Verified);
  Found.Result.Outcome = Verdict::Inconclusive;
  EXPECT_FALSE(contains(text(), "warning"));
  EXPECT_TRUE(text().ends_with("inconclusive: not every check above was verified\n"));
  EXPECT_TRUE(contains(renderJson(Found), R"("suggested": "seq_cst")"));
}

TEST_F(Reports, NamesAddressesAndPointersByTheirObjects) {
  constexpr uint64_t First = 0x7f0000001000, Second = 0x7f0000002000;
  ViolationTrace Failure;
  Failure.Objects = {
      block(First), block(Second), {MemoryObject::Kind::Global, 0x5000, 8, "top", {}, {}}};
  const PointId Next = point("Node::next", true), Top = point("");
  Failure.Trace = {store(Next, First + 8, 0),
                   store(Next, Second + 8, First),
                   store(Next, First + 8, 0x7f00dead0000),
                   store(Top, 0x5000, Second + 1),
                   store(Top, 0x5000, Second | Value{3} << 48),
                   store(Top, 0x5000, First | Value{2} << 64, 16),
                   store(Top, 0x5004, 0xffffffff, 4)};
  std::string Names;
  for (const DescribedStep &Step : describeTrace(Found, Failure).Steps)
    Names += Step.Object + " = " + Step.Written + "\n";
  EXPECT_EQ(Names, "Node::next (heap1+8) = null\n"
                   "Node::next (heap2+8) = &heap1\n"
                   "Node::next (heap1+8) = &unknown1\n"
                   "top = &heap2+1\n"
                   "top = &heap2 tagged 3\n"
                   "top = {&heap1, 2}\n"
                   "top+4 = -1\n");
}

TEST_F(Reports, AViolationShowsItsClientAndWhatEachReadSaw) {
  ViolationTrace &Failure = check(Verdict::Violation).Failure.emplace();
  Failure.Kind = ViolationKind::Refinement;
  Failure.Message = "no queue does this";
  Failure.Calls = {{"push", ThreadId{1}, 1, {Returned::Kind::Nothing}},
                   {"pop", ThreadId{2}, {}, {Returned::Kind::Empty}}};
  Failure.CallOrder = {{0, 1}};
  Failure.Trace = {store(point("x"), 0x5000, 1), store(point("x"), 0x5000, 0)};
  TraceStep &Read = Failure.Trace[1];
  Read.What = TraceStep::Kind::Load;
  Read.Read = 1;
  Read.Source = 0;
  Read.Call = 1;
  EXPECT_EQ(text(), "error: no queue does this [refinement]\n"
                    "note: the client, with 2 calls\n"
                    "  T1: push(1)\n"
                    "  T2: pop() → empty\n"
                    "  T1 push(1) returns before T2 pop() starts\n"
                    "note: the execution\n"
                    "    #1  main      store relaxed  x  writes 1         q.h:1\n"
                    "    #2  T2 pop()  load relaxed   x  reads 1 from #1  q.h:2\n"
                    "\n"
                    "violation: q, 1,234 executions\n"
                    "  model c++, spec queue(), found at bound 4\n");
}

TEST_F(Reports, ALongTraceKeepsItsCulpritsAndItsEnd) {
  ViolationTrace &Failure = check(Verdict::Violation).Failure.emplace();
  Failure.Trace.assign(200, store(point("x"), 0x5000, 1));
  Failure.Trace[9].Culprit = true;
  Failure.Trace[199].Source = 49;
  for (const char *Part : {"without 158 steps", "> #10 ", "#50 ", "#161 ", "#200 "})
    EXPECT_TRUE(contains(text(), Part));
  EXPECT_FALSE(contains(text(), "#160 "));
}

TEST_F(Reports, StepsThatNoOtherThreadSeesAreLeftOut) {
  ViolationTrace Failure;
  const PointId Point = point("");
  const auto Add = [&](unsigned Thread, uint64_t Address) -> TraceStep & {
    TraceStep &Step = Failure.Trace.emplace_back(store(Point, Address, 1));
    Step.Thread = ThreadId(Thread);
    return Step;
  };
  Add(0, 0x10);                  // Set-up that nothing reads.
  Add(0, 0x20);                  // Set-up that is read.
  Add(1, 0x30);                  // Private.
  Add(1, 0x30).Site = SiteId{7}; // Private, but asked about.
  Add(1, 0x20);
  Add(2, 0x20).Source = 1;
  std::string Shown;
  for (const DescribedStep &Step : describeTrace(Found, Failure, std::array{SiteId{7}}).Steps)
    Shown += Step.Matters ? 'y' : 'n';
  EXPECT_EQ(Shown, "nynyyy");
}

TEST_F(Reports, JsonIsValidForAnyBytes) {
  const std::string Name = "a\"\\\n\033\xE9.h";
  write(Name, "A");
  suggest(Name, "A", "a").Object = Name;
  CheckResult &Check = check(Verdict::Violation);
  Check.Name = Check.Reason = Check.Failure.emplace().Message = Name;
  Check.Bound.reset();
  auto Parsed = llvm::json::parse(renderJson(Found));
  ASSERT_TRUE(static_cast<bool>(Parsed));
  const llvm::json::Object &Entry =
      *Parsed->getAsObject()->getArray("checks")->front().getAsObject();
  EXPECT_EQ(Entry.getString("name"), "a\"\\\n\033\xEF\xBF\xBD.h");
  EXPECT_TRUE(Entry.getNull("bound"));
  EXPECT_EQ(text().find('\033'), std::string::npos);
}

} // namespace
