// Tests the contract of `Spec` on random histories, and how specs bind and choose arguments.
#include "checker/refinement/Spec.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace unfence {
namespace {

using enum ResultType;
using Kind = Returned::Kind;

OpInfo op(const char *Name, bool TakesValue, ResultType Returns) {
  return {Name, TakesValue, Returns, ""};
}
std::vector<OpInfo> pushAndPop() { return {op("push", true, Bool), op("pop", false, OptionalInt)}; }
std::vector<OpInfo> setOps() { return {op("insert", true, Bool), op("remove", true, Bool)}; }

LibraryInfo library(const char *Name, std::vector<OpInfo> Ops,
                    std::initializer_list<const char *> Options = {}) {
  LibraryInfo Library;
  Library.Spec = Name;
  Library.Ops = std::move(Ops);
  for (const char *Option : Options) Library.SpecOptions[Option] = 1;
  return Library;
}

std::vector<Returned> returnZero(const Client &Calls) { return {Calls.size(), {Kind::Int, 0}}; }

std::unique_ptr<Spec> make(const LibraryInfo &Library, const SequentialRunner &Run = returnZero) {
  return std::get<std::unique_ptr<Spec>>(makeSpec(Library, Run));
}
std::string problem(const LibraryInfo &Library) {
  return std::get<UsageError>(makeSpec(Library, returnZero)).Message;
}

Client shape(const std::vector<unsigned> &Ops) {
  Client Calls;
  for (const unsigned Op : Ops) Calls.push_back({Op, 0, ThreadId(Calls.size() + 1)});
  return Calls;
}
std::vector<Client> instances(const Spec &Specification, const Client &Shape) {
  std::vector<Client> All;
  Specification.forEachInstance(Shape,
                                [&](const Client &Calls) { return All.push_back(Calls), true; });
  return All;
}

/// An execution with random results, which any client may order along `Line`.
struct Execution {
  Execution(const LibraryInfo &Library, const Spec &Specification, std::mt19937 &Dice) {
    std::vector<unsigned> Ops(2 + Dice() % 3);
    for (unsigned &Op : Ops) do
        Op = Dice() % Library.Ops.size();
      while (Specification.isSecondHalf(Op));
    const std::vector<Client> All = instances(Specification, shape(Ops));
    Calls = All[Dice() % All.size()];
    for (const PlannedCall &Call : Calls) {
      const ResultType Type = Library.Ops[Call.Op].Returns;
      const auto Number = static_cast<int64_t>(Dice() % Calls.size());
      Results.push_back(Type == Void                         ? Returned{Kind::Nothing, 0}
                        : Type == Bool                       ? Returned{Kind::Bool, Dice() % 4 != 0}
                        : Type == OptionalInt && Number == 0 ? Returned{Kind::Empty, 0}
                                                             : Returned{Kind::Int, Number});
      Line.push_back(Line.size());
    }
    std::ranges::shuffle(Line, Dice);
    for (unsigned A = 0; A < Calls.size(); ++A)
      for (unsigned B = 0; B < Calls.size(); ++B)
        if (A == B || Dice() % 3 != 0) Direct.add(A, B);
  }

  /// Unset if the order contradicts happens-before.
  [[nodiscard]] std::optional<History> under(CallMatrix Order) const {
    for (CallMatrix Before; Before != Order;) {
      Before = Order;
      Order = Order | Order.then(Direct).then(Order);
    }
    const CallMatrix Synchronises = Direct | Direct.then(Order).then(Direct);
    if (!(Order.inverse() & Synchronises).empty()) return std::nullopt;
    return History{Calls, Results, CallSet(only(Calls.size()) - 1), 0, true, Order, Synchronises};
  }
  [[nodiscard]] CallMatrix someEdges(std::mt19937 &Dice) const {
    CallMatrix Edges;
    for (unsigned A = 0; A < Calls.size(); ++A)
      for (unsigned B = A + 1; B < Calls.size(); ++B)
        if (Dice() % 2 == 0 && !Direct(Line[B], Line[A])) Edges.add(Line[A], Line[B]);
    return Edges;
  }

  Client Calls;
  std::vector<Returned> Results;
  std::vector<unsigned> Line;
  CallMatrix Direct;
};

TEST(Specs, AreMonotoneAndTolerateWhatTheySay) {
  const std::vector<OpInfo> Increment = {op("increment", false, Int)};
  const std::vector<OpInfo> Locks = {op("try_lock", false, Bool), op("unlock", false, Void),
                                     op("try_lock_shared", false, Bool),
                                     op("unlock_shared", false, Void)};
  std::vector<OpInfo> Deque = pushAndPop();
  Deque.push_back(op("steal", false, OptionalInt));
  std::mt19937 Dice(1);
  for (const LibraryInfo &Library : {
           library("queue", pushAndPop(), {"ordered_inserts", "ordered_removes"}),
           library("queue", pushAndPop(), {"capacity", "stale_full"}),
           library("queue", pushAndPop(), {"capacity", "stale_full", "causal"}),
           library("stack", pushAndPop(), {"causal"}),
           library("queue", pushAndPop(), {"weak"}),
           library("stack", pushAndPop(), {"weak", "may_fail"}),
           library("deque", Deque),
           library("set", setOps(), {"ordered_inserts", "ordered_removes"}),
           library("set", setOps(), {"causal"}),
           library("cell", {op("store", true, Void), op("load", false, Int)}),
           library("counter", Increment),
           library("counter", Increment, {"quiescent"}),
           library("counter", Increment, {"quantitative"}),
           library("rwlock", Locks),
           library("exchanger", {op("exchange", true, OptionalInt)}),
       }) {
    const std::unique_ptr<Spec> Specification = make(Library);
    SCOPED_TRACE(Specification->describe());
    unsigned Accepted = 0, Rejected = 0, Extended = 0;
    for (unsigned Round = 0; Round < 8000; ++Round) {
      const Execution E(Library, *Specification, Dice);
      const std::optional<History> H = E.under(Round % 2 == 0 ? E.someEdges(Dice) : CallMatrix());
      if (!H) continue;
      const std::optional<CallMatrix> Tolerated = Specification->explain(*H, E.someEdges(Dice));
      ASSERT_EQ(Tolerated.has_value(), Specification->explain(*H, {}).has_value());
      ++(Tolerated ? Accepted : Rejected);
      if (!Tolerated) continue;

      History Stronger = *H;
      Stronger.Synchronises.add(E.Line[0], E.Line[1]);
      ASSERT_TRUE(Specification->explain(Stronger, {}));

      const std::optional<History> More = E.under(H->Precedes | (E.someEdges(Dice) & *Tolerated));
      if (!More || !More->Precedes.without(H->Precedes | *Tolerated).empty()) continue;
      Extended += More->Precedes != H->Precedes;
      ASSERT_TRUE(Specification->explain(*More, {}));
    }
    EXPECT_GT(std::min({Accepted, Rejected, Extended}), 10U);
  }
}

/// The definition, by trying every relation between `Precedes` and `Synchronises`.
bool isCausal(Spec &Plain, const History &H) {
  std::vector<std::pair<unsigned, unsigned>> Free;
  H.Synchronises.without(H.Precedes).forEachEdge([&](unsigned A, unsigned B) {
    if (A != B) Free.emplace_back(A, B);
  });
  for (unsigned Choice = 0; Choice < 1U << Free.size(); ++Choice) {
    CallMatrix Order = H.Precedes;
    for (unsigned I = 0; I < Free.size(); ++I)
      if ((Choice >> I & 1) != 0) Order.add(Free[I].first, Free[I].second);
    if (Order != Order.transitiveClosure() || !(Order & Order.inverse()).empty()) continue;
    std::vector<unsigned> Line;
    forEachCall(H.Finished, [&](unsigned Call) { Line.push_back(Call); });
    bool AllLegal = true;
    do {
      History Total = H;
      Total.Precedes = {};
      for (unsigned A = 0; A < Line.size(); ++A)
        for (unsigned B = A + 1; B < Line.size(); ++B) Total.Precedes.add(Line[A], Line[B]);
      AllLegal = !Order.without(Total.Precedes).empty() || Plain.explain(Total, {}).has_value();
    } while (AllLegal && std::ranges::next_permutation(Line).found);
    if (AllLegal) return true;
  }
  return false;
}

TEST(Specs, CausalMatchesItsDefinition) {
  const LibraryInfo Library = library("stack", pushAndPop());
  const auto Plain = make(Library), Causal = make(library("stack", pushAndPop(), {"causal"}));
  std::mt19937 Dice(2);
  unsigned Both = 0, OnlyPlain = 0;
  for (unsigned Round = 0; Round < 6000; ++Round) {
    const Execution E(Library, *Plain, Dice);
    const std::optional<History> H = E.under(E.someEdges(Dice));
    if (!H || !Plain->explain(*H, {})) continue;
    const bool Expected = isCausal(*Plain, *H);
    ASSERT_EQ(Causal->explain(*H, {}).has_value(), Expected);
    ++(Expected ? Both : OnlyPlain);
  }
  EXPECT_GT(std::min(Both, OnlyPlain), 50U);
}

/// Whether the spec accepts increments with these results and this order.
bool acceptsCounts(const char *Option, const std::vector<int> &Counts,
                   const std::vector<std::pair<unsigned, unsigned>> &Edges) {
  const Client Calls = shape(std::vector<unsigned>(Counts.size()));
  std::vector<Returned> Results;
  Results.reserve(Counts.size());
  for (const int Count : Counts) Results.push_back({Kind::Int, Count});
  History H{Calls, Results, CallSet(only(Calls.size()) - 1), 0, true, {}, {}};
  for (const auto &[A, B] : Edges) H.Precedes.add(A, B);
  H.Precedes = H.Precedes.transitiveClosure();
  return make(library("counter", {op("increment", false, Int)}, {Option}))
      ->explain(H, {})
      .has_value();
}

TEST(Specs, LooseCountersBoundTheDisorder) {
  for (const char *Option : {"quiescent", "quantitative"}) {
    EXPECT_FALSE(acceptsCounts(Option, {1, 0}, {{0, 1}}));
    EXPECT_TRUE(acceptsCounts(Option, {1, 0, 2}, {{0, 1}}));
    EXPECT_FALSE(acceptsCounts(Option, {1, 0, 2}, {{0, 1}, {1, 2}}));
  }
  EXPECT_TRUE(acceptsCounts("quiescent", {2, 0, 1}, {{0, 1}}));
  EXPECT_FALSE(acceptsCounts("quantitative", {2, 0, 1}, {{0, 1}}));
}

TEST(Specs, SetTriesEveryWeakOrderOfKeys) {
  std::vector<OpInfo> Ops = setOps();
  const auto Specification = make(library("set", Ops));
  // On one thread, the ordered Bell number. On like threads, the compositions.
  EXPECT_EQ(instances(*Specification, Client(4, {0, 0, ThreadId(1)})).size(), 75U);
  EXPECT_EQ(instances(*Specification, shape({0, 0, 0, 0})).size(), 8U);
  EXPECT_TRUE(instances(*Specification, shape({0, 1})).front().front().Inspected);
}

TEST(Specs, SetTriesKeysAroundThoseOfTheSetUp) {
  LibraryInfo Library = library("set", setOps());
  Library.HasSetup = true;
  const auto Specification = make(Library, [](const Client &Calls) {
    const int Key = Calls.front().Argument;
    return std::vector<Returned>{{Kind::Bool, Key != 5 && Key != 6 && Key != 20}};
  });
  std::vector<int> Keys;
  for (const Client &Calls : instances(*Specification, shape({0})))
    Keys.push_back(Calls[0].Argument);
  EXPECT_EQ(Keys, (std::vector{1, 5, 6, 7, 20, 21}));
}

TEST(Specs, NameWhatDoesNotFit) {
  EXPECT_EQ(problem(library("deque", pushAndPop())), "deque() needs an op named 'steal'");
  EXPECT_EQ(problem(library("set", {op("insert", true, Void)})),
            "op 'insert' must take the object and an int, and return bool");
  EXPECT_EQ(problem(library("queue", pushAndPop(), {"weak", "capacity"})),
            "queue().weak() cannot be combined with .capacity()");
  EXPECT_EQ(problem(library("bag", pushAndPop(), {"weak"})),
            "bag() cannot be combined with .weak()");
  EXPECT_EQ(problem(library("mutex", {op("lock", false, Void)})),
            "mutex() needs an op named 'unlock'");

  LibraryInfo Modelled = library("sequential", pushAndPop());
  Modelled.ModelOps = {op("push", true, Bool)};
  EXPECT_EQ(problem(Modelled), "sequential<Model>() has no op 'pop'; its ops are 'push'");
  Modelled.ModelOps = Modelled.Ops;
  Modelled.HasSetup = true;
  EXPECT_TRUE(problem(Modelled).starts_with("the library has a set-up, so the model needs one"));
}

} // namespace
} // namespace unfence
