// Compares the refinement check with trying every client ordering and every sequential history.
//
// The calls are random code, so that they communicate in every way. Their results are made up
// afterwards, mostly so that the verdict hinges on which orderings a client could add.
#include "checker/refinement/Refinement.h"
#include "test/oracle/Campaign.h"
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace unfence::oracle {
namespace {

constexpr unsigned Push = 0;
using Sequence = std::vector<unsigned>;

std::vector<Sequence> sequencesOf(CallSet Calls) {
  Sequence Order;
  forEachCall(Calls, [&](unsigned Call) { Order.push_back(Call); });
  std::vector<Sequence> All;
  do All.push_back(Order);
  while (std::ranges::next_permutation(Order).found);
  return All;
}

bool extends(const Sequence &Order, const CallMatrix &Edges) {
  for (unsigned I = 0; I < Order.size(); ++I)
    for (unsigned J = 0; J < I; ++J)
      if (Edges(Order[I], Order[J])) return false;
  return true;
}

/// Every strict partial order on the first few calls.
const std::vector<CallMatrix> &partialOrders(unsigned NumCalls) {
  static std::map<unsigned, std::vector<CallMatrix>> Known;
  std::vector<CallMatrix> &All = Known[NumCalls];
  if (!All.empty()) return All;
  const auto Extend = [&](const auto &Self, const CallMatrix &M, unsigned A, unsigned B) -> void {
    if (B >= NumCalls) {
      if (M.then(M).without(M).empty()) All.push_back(M);
      return;
    }
    for (int Way = 0; Way < 3; ++Way) {
      CallMatrix Next = M;
      if (Way == 1) Next.add(A, B);
      if (Way == 2) Next.add(B, A);
      A + 1 == B ? Self(Self, Next, 0, B + 1) : Self(Self, Next, A + 1, B);
    }
  };
  Extend(Extend, {}, 0, 1);
  return All;
}

/// A queue, stack or bag, or else a spec that allows an arbitrary set of sequences.
struct Specification {
  Specification(Random &Dice, Client Shape) : Calls(std::move(Shape)) {
    Name = std::array{"queue", "stack", "bag", ""}[Dice.below(4)];
    Capacity = Dice.percent(35) ? 1 + Dice.below(2) : 0;
    MayFail = Dice.percent(15);
    PushBlocks = Dice.percent(50);
    PopBlocks = Dice.percent(30);
    for (int Left = Dice.below(Capacity ? Capacity + 1 : 3); Left > 0; --Left)
      Prefilled.push_back(100 + Left);
    for (int Last = 0; PlannedCall & Call : Calls) {
      Call.Op = Dice.below(2);
      if (Call.Op == Push) Call.Argument = ++Last;
    }
    Salt = Dice.below(1 << 30);
    AllowedPercent = 30 + Dice.below(70);
  }

  [[nodiscard]] std::unique_ptr<Spec> make() const;

  [[nodiscard]] bool isFull(const std::vector<int> &Items) const {
    return Capacity && Items.size() >= Capacity;
  }

  /// The results of some legal run.
  [[nodiscard]] std::vector<Returned> invent(Random &Dice, const Sequence &Order) const {
    std::vector<Returned> Results(Calls.size());
    std::vector<int> Items = Prefilled;
    for (const unsigned Call : Order) {
      const bool Fails = Dice.percent(MayFail ? 30 : 3);
      if (Calls[Call].Op == Push) {
        const bool Done = PushBlocks || !(Fails || isFull(Items));
        Results[Call] =
            PushBlocks ? Returned{Returned::Kind::Nothing} : Returned{Returned::Kind::Bool, Done};
        if (Done) Items.push_back(Calls[Call].Argument);
      } else if (Items.empty() || Fails) {
        Results[Call] =
            PopBlocks ? Returned{Returned::Kind::Int, 1} : Returned{Returned::Kind::Empty};
      } else {
        const int At = Name == "queue"   ? 0
                       : Name == "stack" ? Items.size() - 1
                                         : Dice.below(Items.size());
        Results[Call] = {Returned::Kind::Int, Items[At]};
        if (!Dice.percent(3)) Items.erase(Items.begin() + At);
      }
    }
    return Results;
  }

  [[nodiscard]] bool allows(const Sequence &Order, const History &H) const {
    if (Name.empty()) {
      uint64_t Hash = Salt;
      for (const unsigned Call : Order) Hash = (Hash ^ Hash >> 29 ^ Call) * 0x9E3779B97F4A7C15;
      return (Hash >> 32) % 100 < AllowedPercent;
    }
    std::vector<int> Items = Prefilled;
    for (const unsigned Call : Order)
      if (!step(Items, Call, H)) return false;
    for (unsigned Call = 0; Call < Calls.size(); ++Call) {
      const bool Blocks =
          Calls[Call].Op == Push ? PushBlocks && isFull(Items) : PopBlocks && Items.empty();
      if (has(H.Pending, Call) && !Blocks) return false;
    }
    return true;
  }

  bool step(std::vector<int> &Items, unsigned Call, const History &H) const {
    const Returned Result = H.Results[Call];
    if (Result == Returned{Returned::Kind::Bool, 0}) return MayFail || isFull(Items);
    if (Result.What == Returned::Kind::Empty) return MayFail || Items.empty();
    if (Calls[Call].Op == Push) {
      if (isFull(Items)) return false;
      Items.push_back(Calls[Call].Argument);
      return true;
    }
    const auto Item = std::ranges::find(Items, Result.Number);
    if (Item == Items.end() || (Name == "queue" && Item != Items.begin()) ||
        (Name == "stack" && Item + 1 != Items.end()))
      return false;
    Items.erase(Item);
    const auto Pusher = std::ranges::find(Calls, Result.Number, &PlannedCall::Argument);
    return Pusher == Calls.end() || H.Synchronises(Pusher - Calls.begin(), Call);
  }

  Client Calls;
  std::string Name;
  unsigned Capacity, AllowedPercent;
  bool MayFail, PushBlocks, PopBlocks;
  std::vector<int> Prefilled;
  uint64_t Salt;
};

class ArbitrarySpec : public Spec {
public:
  explicit ArbitrarySpec(const Specification &Allowed) : Allowed(Allowed) {}
  [[nodiscard]] std::string describe() const override { return "arbitrary"; }
  bool forEachInstance(const Client &Shape,
                       const std::function<bool(const Client &)> &Visit) const override {
    return Visit(Shape);
  }
  std::optional<CallMatrix> explain(const History &H, const CallMatrix &) override {
    for (const Sequence &Order : sequencesOf(H.Finished)) {
      if (!extends(Order, H.Precedes) || !Allowed.allows(Order, H)) continue;
      CallMatrix Total;
      for (unsigned I = 0; I < Order.size(); ++I)
        for (unsigned J = 0; J < I; ++J) Total.add(Order[J], Order[I]);
      return Total;
    }
    return std::nullopt;
  }

private:
  const Specification &Allowed;
};

std::unique_ptr<Spec> Specification::make() const {
  if (Name.empty()) return std::make_unique<ArbitrarySpec>(*this);
  LibraryInfo Library;
  Library.Spec = Name;
  Library.Ops = {{"push", true, PushBlocks ? ResultType::Void : ResultType::Bool, ""},
                 {"pop", false, PopBlocks ? ResultType::Int : ResultType::OptionalInt, ""}};
  if (Capacity) Library.SpecOptions["capacity"] = Capacity;
  if (MayFail) Library.SpecOptions["may_fail"] = 1;
  Library.HasSetup = !Prefilled.empty();
  return std::get<std::unique_ptr<Spec>>(makeSpec(Library, [&](const Client &) {
    std::vector<Returned> Popped;
    Popped.reserve(Prefilled.size());
    for (const int Item : Prefilled) Popped.push_back({Returned::Kind::Int, Item});
    if (Name == "stack") std::ranges::reverse(Popped);
    return Popped;
  }));
}

/// One execution under every client.
class Clients {
public:
  Clients(const Graph &G, const Client &Calls) : Shown(translate(G)), Orders(G.orders()) {
    for (unsigned Call = 0; Call < Calls.size(); ++Call) {
      const ThreadId T = Calls[Call].Thread;
      const bool Second = Call > 0 && Calls[Call - 1].Thread == T;
      Starts.push_back(find(G, T, Second ? EventKind::Call : EventKind::Start, 0));
      Returns.push_back(find(G, T, EventKind::Return, Second));
      if (Starts.back() != None)
        (Returns.back() == None ? Pending : Finished) |= unfence::only(Call);
    }
    for (const CallMatrix &Order : partialOrders(Calls.size()))
      if (const std::optional<Ordered> Found = under(Order)) Possible.push_back(*Found);
  }

  struct Ordered {
    CallMatrix Precedes, Synchronises;
    bool SeqCst, NoThinAir;
  };
  /// Nothing if no client has these edges, or if they make the execution incoherent.
  [[nodiscard]] std::optional<Ordered> under(const CallMatrix &Order) const {
    std::vector<Edge> Edges;
    bool Exists = true;
    Order.forEachEdge([&](unsigned A, unsigned B) {
      Exists &= Returns[A] != None && Starts[B] != None;
      Edges.emplace_back(Returns[A], Starts[B]);
    });
    if (!Exists) return std::nullopt;
    const Axioms A(Shown.X, Orders, Edges);
    if (!A.coherence()) return std::nullopt;
    Ordered Result{{}, {}, A.seqCst(), A.noThinAir()};
    forEachCall(Finished, [&](unsigned From) {
      forEachCall(Finished, [&](unsigned To) {
        if (A.Hb.has(Returns[From], Starts[To])) Result.Precedes.add(From, To);
        if (A.Hb.has(Starts[From], Returns[To])) Result.Synchronises.add(From, To);
      });
    });
    return Result;
  }

  Translation Shown;
  Assignment Orders;
  std::vector<int> Starts, Returns;
  CallSet Finished = 0, Pending = 0;
  /// The first adds no edge.
  std::vector<Ordered> Possible;

private:
  [[nodiscard]] int find(const Graph &G, ThreadId T, EventKind Kind, unsigned Skip) const {
    for (const EventId Id : G.events(T))
      if (G[Id].Kind == Kind && Skip-- == 0)
        return std::ranges::find(Shown.Ids, Id) - Shown.Ids.begin();
    return None;
  }
};

void compareVerdicts(Graph G, const Clients &All, const Specification &Model, Refinement &Check,
                     Random &Dice, Comparison &Result) {
  const std::vector<Sequence> Sequences = sequencesOf(All.Finished);
  std::vector<Returned> Results;
  const auto IsWrong = [&](const Clients::Ordered &Under) {
    const History H{Model.Calls, Results,        All.Finished,      All.Pending,
                    true,        Under.Precedes, Under.Synchronises};
    return std::ranges::none_of(Sequences, [&](const Sequence &Order) {
      return extends(Order, H.Precedes) && Model.allows(Order, H);
    });
  };
  for (int Tries = Dice.percent(85) ? 20 : 1; Tries > 0; --Tries) {
    Results = Model.invent(Dice, Sequences[Dice.below(Sequences.size())]);
    if (!IsWrong(All.Possible.front())) break;
  }
  forEachCall(All.Finished, [&](unsigned Call) {
    Action &Returning = G[G[All.Shown.Ids[All.Returns[Call]]].Previous].Next;
    Returning.Argument = static_cast<uint32_t>(Results[Call].What);
    Returning.Operand = Results[Call].Number;
  });

  for (const bool LoadBuffering : {false, true}) {
    const auto Breaches = [&](const Clients::Ordered &Under) {
      return Under.SeqCst && (LoadBuffering || Under.NoThinAir) && IsWrong(Under);
    };
    const bool Wrong = std::ranges::any_of(All.Possible, Breaches);
    const std::optional<Refinement::Breach> Found = Check.check(G, LoadBuffering);
    std::string Problem;
    if (Wrong != Found.has_value()) {
      Problem = Wrong ? "missed a breach" : "invented a breach";
    } else if (Found) {
      const std::optional<Clients::Ordered> Shown = All.under(Found->Order);
      if (!Shown || !Breaches(*Shown)) Problem = "showed a client that is no breach";
    }
    if (!Problem.empty()) {
      Result.Disagreement = Problem + " of " + Model.make()->describe() +
                            (LoadBuffering ? " with load buffering" : "");
      for (const std::string &Thread : All.Shown.X.describe(G.numThreads()))
        Result.Disagreement += "\n " + Thread;
    }
    ++Result.Counts[IsWrong(All.Possible.front())                ? "wrong for every client"
                    : Wrong                                      ? "wrong for some client"
                    : std::ranges::any_of(All.Possible, IsWrong) ? "right by seq_cst or acyclicity"
                                                                 : "right"];
  }
}

Litmus generateCalls(Random &Dice) {
  const int NumCalls = Dice.percent(4) ? 5 : 3 + Dice.percent(65);
  const int Workers = NumCalls - Dice.percent(25);
  const bool Loops = Dice.percent(30);
  Litmus P = generate(Dice, {.Loops = Loops,
                             .Assumptions = false,
                             .JoinAll = true,
                             .Longer = Workers == 5 ? -1 : 0,
                             .Workers = Workers});
  if (Workers < NumCalls) {
    Block &Both = P.Threads[1 + Dice.below(Workers)];
    Both.insert(Both.begin() + Both.size() / 2, {{.What = Do::Return}, {.What = Do::Call}});
  }
  for (int T = 1; T <= Workers; ++T) P.Threads[T].push_back({.What = Do::Return});
  return P;
}

Comparison compareRefinement(const Litmus &P, Random &Dice) {
  const std::optional<Behaviour> Size = enumerate(P, P.written());
  if (!Size) return {"", true, {}};
  Client Calls;
  for (unsigned T = 1; T < P.Threads.size(); ++T)
    for (const Statement &S : P.Threads[T])
      if (S.What == Do::Return) Calls.push_back({0, 0, ThreadId(T)});

  // A check lasts for many executions, as it does in use, so that its memory is tested too.
  struct Trial {
    Trial(Random &Dice, const Client &Calls) : Model(Dice, Calls) {}
    Specification Model;
    std::unique_ptr<Spec> Made = Model.make();
    Refinement Check{*Made, Model.Calls};
  };
  std::array Trials{Trial(Dice, Calls), Trial(Dice, Calls), Trial(Dice, Calls), Trial(Dice, Calls)};
  Comparison Result;
  LitmusProgram Code(P);
  const size_t Total = Size->Complete.size() + Size->Stuck.size() + 1;
  explore(Code, P.written(), 1, false, [&](const Graph &G, Ending How) {
    if (How == Ending::Outdated || Dice.below(Total) >= (Calls.size() == 5 ? 2 : 6)) return;
    const Clients All(G, Calls);
    for (Trial &T : Trials)
      for (int Round = 0; Round < 2; ++Round)
        compareVerdicts(G, All, T.Model, T.Check, Dice, Result);
  });
  return Result;
}

TEST(Oracle, Refinement) { runCampaign(300, generateCalls, compareRefinement); }

} // namespace
} // namespace unfence::oracle
