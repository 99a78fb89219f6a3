// Compares the memory model of long runs with the execution graph, and tests what specs find in
// long histories.
#include "checker/longruns/CallChooser.h"
#include "checker/longruns/LongRaces.h"
#include "checker/longruns/Views.h"
#include "checker/models/Consistency.h"
#include "checker/models/LoadBuffering.h"

#include <gtest/gtest.h>

namespace unfence {
namespace {

constexpr unsigned NumThreads = 3, NumLocations = 2;

/// One random run, as a timeline and as a graph. Each step has a site of its own.
struct TwinRun {
  /// A long one has a thread that seldom steps, and whose calls keep old writes readable.
  TwinRun(Dice &Random, bool IsLong) : NumSteps(IsLong ? 60 : 14) {
    for (unsigned I = 0; I < NumSteps; ++I)
      Orders.push_back(Random.oneIn(2) ? MemoryOrder::SeqCst : AllOrders[Random.below(5)]);
    G = Graph(Orders);
    Views Memory(Orders, Rc11Rules, 0);
    for (unsigned T = 0; T < NumThreads; ++T) {
      if (T != 0) {
        G[G.events(ThreadId(0)).back()].Next.Argument = T;
        G.addStep(ThreadId(0), EventKind::Spawn);
      }
      G.addStart(ThreadId(T));
    }
    for (uint32_t I = 0; I < NumSteps; ++I) {
      Step Next;
      Next.Thread = ThreadId(Random.below(NumThreads));
      if (IsLong && indexOf(Next.Thread) == 0 && !Random.oneIn(3)) Next.Thread = ThreadId(1);
      Next.Location = LocationId(Random.below(NumLocations));
      Next.Order = SiteId(I);
      Next.Point = PointId(I + 1);
      constexpr std::array Kinds = {Step::Kind::Load,  Step::Kind::Load, Step::Kind::Store,
                                    Step::Kind::Store, Step::Kind::Rmw,  Step::Kind::Fence};
      Next.What = Kinds[Random.below(Kinds.size())];
      if (IsLong && Random.oneIn(6)) {
        Next.What = Step::Kind::Call;
        Next.Order = {};
        Run.Calls.emplace_back();
      }
      if (Next.What == Step::Kind::Load)
        Next.Decision = Memory.maxStaleness(Next.Thread, Next.Location, Next.Order);
      if (Next.reads()) Next.Source = Memory.writeAt(Next.Location, Next.Decision);
      NumStale += Next.Decision >= (IsLong ? Views::Depth : 1);
      EXPECT_TRUE(Memory.add(Run, Next));
      Run.Steps.push_back(Next);
      addToGraph(Next);
    }
  }

  void addToGraph(const Step &Next) {
    Action &Done = G[G.events(Next.Thread).back()].Next = {};
    Done.Order = Next.Order;
    Done.Location = Next.Location;
    G.declare(Done);
    EventId Last = NoEvent;
    if (Next.reads())
      Last = G.addRead(Next.Thread, Next.Location,
                       Next.Source == NoStep ? NoEvent : Events[Next.Source], Next.Order,
                       Next.writes());
    if (Next.writes())
      Last = G.addWrite(Next.Thread, Next.Location, 0, Next.Order,
                        G.location(Next.Location).Writes.size());
    Events.push_back(Last == NoEvent ? G.addStep(Next.Thread, EventKind::Fence) : Last);
  }

  /// Returns whether the timeline is allowed under these orders. If so, the graph must agree.
  bool compare(const Assignment &Other) {
    G.reorder(Other);
    Views Memory(Other, Rc11Rules, 0);
    std::vector<uint32_t> Indices;
    std::vector<bool> Expected, Found;
    for (uint32_t B = 0; B < NumSteps; ++B) {
      const Step &Next = Run.Steps[B];
      Indices.push_back(Memory.numSteps(Next.Thread));
      if (!Memory.add(Run, Next)) return false;
      for (uint32_t A = 0; A < B; ++A) {
        Found.push_back(Indices[A] < Memory.viewOf(Next.Thread)[indexOf(Run.Steps[A].Thread)]);
        Expected.push_back(G[Events[A]].isIn(G[Events[B]].HappensBefore));
      }
    }
    EXPECT_EQ(Found, Expected);
    EXPECT_TRUE(isConsistent(G));
    return true;
  }

  unsigned NumSteps;
  Assignment Orders;
  Timeline Run;
  Graph G;
  std::vector<EventId> Events;
  unsigned NumStale = 0;
};

TEST(Views, AllowOnlyExecutionsOfRc11WithTheSameHappensBefore) {
  Dice Random(1);
  unsigned NumStale = 0, NumForbidden = 0;
  for (unsigned Trial = 0; Trial < 20000 && !HasFailure(); ++Trial) {
    TwinRun Twin(Random, /*IsLong=*/false);
    NumStale += Twin.NumStale;
    EXPECT_TRUE(Twin.compare(Twin.Orders));
    Assignment Stronger = Twin.Orders, Weaker = Twin.Orders;
    for (unsigned I = 0; I < Twin.NumSteps; ++I) {
      if (Random.oneIn(3)) Stronger[I] = strongerOf(Stronger[I], AllOrders[Random.below(5)]);
      if (Random.oneIn(3)) Weaker[I] = MemoryOrder::Relaxed;
    }
    NumForbidden += !Twin.compare(Stronger);
    EXPECT_TRUE(Twin.compare(Weaker));
  }
  EXPECT_GT(NumStale, 10000U);
  EXPECT_GT(NumForbidden, 1000U);
}

TEST(Views, LetASeqCstLoadOvertakeOnlyAWeakerRead) {
  for (const MemoryOrder First : {MemoryOrder::Relaxed, MemoryOrder::SeqCst}) {
    Views Memory({MemoryOrder::SeqCst, First}, Rc11Rules, 0);
    const auto Take = [&](unsigned Thread, Step::Kind What, unsigned Location, uint32_t Site) {
      Step Next;
      Next.Thread = ThreadId(Thread);
      Next.What = What;
      Next.Location = LocationId(Location);
      Next.Order = SiteId(Site);
      if (Next.reads()) Next.Source = Memory.writeAt(Next.Location, 0);
      EXPECT_TRUE(Memory.add({}, Next));
    };
    Take(0, Step::Kind::Store, 0, 0);
    Take(0, Step::Kind::Store, 1, 0);
    Take(1, Step::Kind::Load, 1, 1);
    EXPECT_EQ(Memory.maxStaleness(ThreadId(1), LocationId(0), SiteId(0)),
              First == MemoryOrder::Relaxed ? 1U : 0U);
  }
}

TEST(Views, AllowACallToReadAWriteFromBeforeItBeganOnlyWhereRc11Does) {
  Dice Random(2);
  unsigned NumStale = 0;
  for (unsigned Trial = 0; Trial < 10000 && !HasFailure(); ++Trial) {
    TwinRun Twin(Random, /*IsLong=*/true);
    NumStale += Twin.NumStale;
    EXPECT_TRUE(Twin.compare(Twin.Orders));
  }
  EXPECT_GT(NumStale, 100U);
}

TEST(LongRaces, MissNoWriteThatRacesInTheGraph) {
  Dice Random(3);
  unsigned NumRaces = 0, NumNew = 0;
  for (unsigned Trial = 0; Trial < 20000 && !HasFailure(); ++Trial) {
    TwinRun Twin(Random, /*IsLong=*/false);
    Assignment Weaker = Twin.Orders;
    for (MemoryOrder &Order : Weaker)
      if (Random.oneIn(2)) Order = MemoryOrder::Relaxed;
    Twin.G.reorder(Weaker);

    const std::vector<LongRace> Found = findRaces(Twin.Run, Weaker, Weaker);
    LoadBufferingFinder AsWritten(Weaker), Weakened(Twin.Orders);
    for (const LoadBufferingRace &Race : AsWritten.find(Twin.G)) {
      ++NumRaces;
      EXPECT_TRUE(std::ranges::any_of(Found, [&](const LongRace &Long) {
        return Twin.Events[Long.Write] == Race.Write;
      })) << Trial;
    }
    if (std::ranges::none_of(Weakened.find(Twin.G), &LoadBufferingRace::IsNew)) continue;
    ++NumNew;
    EXPECT_TRUE(std::ranges::any_of(findRaces(Twin.Run, Weaker, Twin.Orders), &LongRace::IsNew))
        << Trial;
  }
  EXPECT_GT(NumRaces, 1000U);
  EXPECT_GT(NumNew, 1000U);
}

/// Builds a history of calls that run one at a time. Only `Seen` makes them synchronise.
class Reviewing : public testing::Test {
protected:
  void use(const std::string &Name, std::vector<OpInfo> Ops,
           std::map<std::string, int64_t> Options = {}) {
    const LibraryInfo Library{std::move(Ops), Name, std::move(Options)};
    Specification = std::get<0>(makeSpec(
        Library, [](const Client &) { return std::vector<Returned>{{Returned::Kind::Int, 0}}; }));
    H = {};
    H.NumThreads = 3;
  }
  void useCollection(const std::string &Name, std::map<std::string, int64_t> Options = {}) {
    use(Name, {{"push", true, ResultType::Bool, ""}, {"pop", false, ResultType::OptionalInt, ""}},
        std::move(Options));
  }
  void call(unsigned Thread, unsigned Op, int Argument, Returned Result, bool Seen = true) {
    const auto Now = static_cast<uint32_t>(2 * H.Calls.size());
    H.Calls.push_back({{Op, Argument, ThreadId(Thread)}, Result, Now, Now + 1, Now, Now + 1});
    for (unsigned T = 0; T < H.NumThreads; ++T) {
      H.StartViews.push_back(T == Thread || Seen ? Now + 1 : 0);
      H.ReturnViews.push_back(T == Thread || Seen ? Now + 2 : 0);
    }
  }
  void push(int Item, unsigned Thread = 1) { call(Thread, 0, Item, {Returned::Kind::Bool, 1}); }
  void pop(int Item, unsigned Thread = 2, bool Seen = true) {
    call(Thread, 1, 0, {Item == 0 ? Returned::Kind::Empty : Returned::Kind::Int, Item}, Seen);
  }
  [[nodiscard]] std::string objection() const {
    const std::optional<Objection> Found = Specification->review(H);
    return Found ? Found->Message : "none";
  }

  std::unique_ptr<Spec> Specification;
  LongHistory H;
};

TEST_F(Reviewing, AnItemComesOutOnceAndIsHandedOver) {
  for (const auto &[Second, Seen, Expected] :
       {std::tuple(2, true, "none"),
        {1, true, "an item is taken twice"},
        {3, true, "a call returns a value that was not in the object"},
        {2, false, "a value is handed over without synchronisation"}}) {
    useCollection("bag");
    push(1), push(2), pop(1), pop(Second, 2, Seen);
    EXPECT_EQ(objection(), Expected);
  }
}

TEST_F(Reviewing, HappensBeforeFixesTheOrderOfItems) {
  for (const std::string Name : {"queue", "stack", "bag"})
    for (const int First : {1, 2}) {
      useCollection(Name);
      push(1), push(2), pop(First, 1), pop(3 - First, 1);
      EXPECT_EQ(objection() == "none", Name == "bag" || (Name == "queue") == (First == 1))
          << Name << First;
    }
}

TEST_F(Reviewing, AnItemIsLostOnlyIfAnEmptyPopKnowsOfIt) {
  for (const bool Seen : {false, true})
    for (const bool MayFail : {false, true}) {
      useCollection("queue", MayFail ? std::map<std::string, int64_t>{{"may_fail", 1}}
                                     : std::map<std::string, int64_t>());
      push(1), pop(0, 2, Seen);
      EXPECT_EQ(objection() != "none", Seen && !MayFail);
    }
}

TEST_F(Reviewing, ACellNeverGoesBack) {
  for (const int Second : {1, 2}) {
    use("cell", {{"store", true, ResultType::Void, ""}, {"load", false, ResultType::Int, ""}});
    call(1, 0, 1, {Returned::Kind::Nothing}), call(1, 0, 2, {Returned::Kind::Nothing});
    pop(2), pop(Second);
    EXPECT_EQ(objection() == "none", Second == 2);
  }
}

TEST_F(Reviewing, AReadLiesBetweenWhatCameBeforeAndWhatCould) {
  const auto ObjectsTo = [&](std::initializer_list<int> Reads, bool Seen) {
    use("counter",
        {{"increment", false, ResultType::Void, ""}, {"read", false, ResultType::Int, ""}});
    call(1, 0, 0, {Returned::Kind::Nothing, 0}), call(1, 0, 0, {Returned::Kind::Nothing, 0});
    for (const int Count : Reads) call(2, 1, 0, {Returned::Kind::Int, Count}, Seen);
    return objection() != "none";
  };
  EXPECT_FALSE(ObjectsTo({2}, true));
  EXPECT_TRUE(ObjectsTo({1}, true));
  EXPECT_FALSE(ObjectsTo({0, 1, 2}, false));
  EXPECT_TRUE(ObjectsTo({3}, false));
  EXPECT_TRUE(ObjectsTo({-1}, false));
  EXPECT_TRUE(ObjectsTo({2, 1}, false));
}

TEST_F(Reviewing, ACountIsReturnedOnce) {
  for (const int Second : {0, 1, 2}) {
    use("counter", {{"increment", false, ResultType::Int, ""}});
    call(1, 0, 0, {Returned::Kind::Int, 0}), call(2, 0, 0, {Returned::Kind::Int, Second});
    EXPECT_EQ(objection() == "none", Second == 1);
  }
}

TEST_F(Reviewing, AKeyIsInsertedOnceAndHandedOver) {
  for (const auto &[Inserts, Seen, Expected] :
       {std::tuple(0, true, "none"),
        {1, true, "a key is inserted while it is present"},
        {0, false, "a value is handed over without synchronisation"}}) {
    use("set", {{"insert", true, ResultType::Bool, ""}});
    push(7), call(2, 0, 7, {Returned::Kind::Bool, Inserts}, Seen);
    EXPECT_EQ(objection(), Expected);
  }
}

TEST_F(Reviewing, AnExchangeGoesBothWays) {
  for (const bool Returns : {true, false}) {
    use("exchanger", {{"exchange", true, ResultType::OptionalInt, ""}});
    call(1, 0, 1, {Returns ? Returned::Kind::Int : Returned::Kind::Empty, Returns ? 2 : 0});
    call(2, 0, 2, {Returned::Kind::Int, 1});
    std::ranges::fill(H.ReturnViews, 4);
    EXPECT_EQ(objection() == "none", Returns);
  }
}

} // namespace
} // namespace unfence
