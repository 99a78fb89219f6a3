// Queues, stacks, bags and deques: they differ only in which item a pop may take.
#include "checker/specs/Collection.h"

#include "checker/specs/Sequential.h"

#include <algorithm>
#include <deque>

namespace unfence {
namespace {

/// Oldest first. An item is the call that pushed it, or `MaxCalls` plus its place in the prefill.
struct Items {
  std::array<uint8_t, MaxPrefilled + MaxCalls - 1> Held{};
  uint8_t Size = 0;
  /// The pops that have taken an item, and those of them that took it from `Middle`.
  CallSet Popped = 0, PoppedMiddle = 0;
  /// What the next push, and the next successful pop, must synchronise with.
  CallSet BeforePush = 0, BeforePop = 0;
  /// For each push, what the pop of its item must synchronise with.
  std::array<CallSet, MaxCalls> Carries{};
};

class CollectionSpec final : public SequentialSpec<Items>, Collection {
public:
  explicit CollectionSpec(SpecBinder &Bind) : Collection(Bind, Assumptions) {
    Capacity = Bind.number("capacity");
    StaleFull = Bind.flag("stale_full");
    MayFail = Bind.flag("may_fail");
    StealMayFail = Takes == Discipline::Deque && Bind.flag("steal_may_fail");
    OrderedInserts = Bind.flag("ordered_inserts");
    OrderedRemoves = Bind.flag("ordered_removes");
    Causal = Bind.flag("causal");
    if (Capacity && *Capacity < 1)
      Bind.reject("a capacity must be at least 1, not " + std::to_string(*Capacity));
    if (StaleFull && !Capacity) Bind.reject("stale_full() needs a capacity()");
    learnPrefill(Bind);
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, Visit);
  }

  [[nodiscard]] OpRole roleOf(unsigned Op, const OpInfo &) const override { return role(Op); }
  [[nodiscard]] std::span<const int64_t> initialValues() const override { return Values.Present; }
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    return reviewItems(H);
  }
  [[nodiscard]] std::optional<int64_t> capacity() const override { return Capacity; }
  [[nodiscard]] bool retriesRemoves() const override { return needsRetries(); }
  [[nodiscard]] size_t numInitialItems() const override {
    return Values.Present.size() + Middle.size();
  }

  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    auto Next = std::make_unique<CollectionSpec>(*this);
    if (!Next->advance(Earlier)) return nullptr;
    std::vector<int64_t> &All = Next->Values.Present;
    if (All.size() <= 2 * size_t{MaxCalls}) return Next;
    Next->Middle.assign(All.begin() + MaxCalls, All.end() - MaxCalls);
    std::ranges::sort(Next->Middle);
    All.erase(All.begin() + MaxCalls, All.end() - MaxCalls);
    return Next;
  }

private:
  [[nodiscard]] int64_t sizeOf(const Items &S) const {
    return S.Size + std::ssize(Middle) - std::popcount(S.PoppedMiddle);
  }

  /// Only the pop of a bag can reach that far.
  bool takeFromMiddle(Items &S, const History &H, unsigned Call) const {
    const auto [First, Last] =
        std::equal_range(Middle.begin(), Middle.end(), H.Results[Call].Number);
    auto Left = Last - First;
    forEachCall(S.PoppedMiddle,
                [&](unsigned Other) { Left -= H.Results[Other] == H.Results[Call]; });
    if (Takes != Discipline::Bag || Left <= 0) return false;
    S.Popped |= only(Call);
    S.PoppedMiddle |= only(Call);
    const CallSet Sources = S.BeforePop;
    if (OrderedRemoves) S.BeforePop |= only(Call);
    return allSynchronise(H, Sources, Call);
  }

  [[nodiscard]] Items initial() const override {
    Items S;
    S.Size = Values.Present.size();
    for (unsigned I = 0; I < S.Size; ++I) S.Held[I] = MaxCalls + I;
    return S;
  }

  [[nodiscard]] bool isFull(const Items &S) const { return Capacity && sizeOf(S) >= *Capacity; }
  /// With `stale_full`, a push need not know of a pop unless the client orders it after that pop.
  [[nodiscard]] bool looksFull(const Items &S, const History &H, unsigned Call) const {
    int64_t Seen = sizeOf(S);
    forEachCall(StaleFull ? S.Popped : 0,
                [&](unsigned Taker) { Seen += !H.Precedes(Taker, Call); });
    return Capacity && Seen >= *Capacity;
  }

  [[nodiscard]] int64_t valueOf(const History &H, unsigned Item) const {
    return Item >= MaxCalls ? Values.Present[Item - MaxCalls] : H.Calls[Item].Argument;
  }

  bool push(Items &S, const History &H, unsigned Call) const {
    if (failed(H.Results[Call])) return MayFail || GetsFull || looksFull(S, H, Call);
    if (isFull(S) || !allSynchronise(H, S.BeforePush, Call)) return false;
    S.Held[S.Size++] = Call;
    S.Carries[Call] = S.BeforePush | only(Call);
    if (OrderedInserts) S.BeforePush |= only(Call);
    return true;
  }

  bool step(Items &S, const History &H, unsigned Call) const override {
    if (H.Calls[Call].Op == Push) return push(S, H, Call);
    const bool Steals = H.Calls[Call].Op == Steal;
    if (failed(H.Results[Call])) return MayFail || (Steals && StealMayFail) || S.Size == 0;
    if (S.Size == 0) return false;
    const bool Oldest = Takes == Discipline::Queue || Steals;
    const unsigned End = Oldest ? 1 : S.Size;
    for (unsigned I = Oldest || Takes == Discipline::Bag ? 0 : S.Size - 1; I < End; ++I) {
      const unsigned Item = S.Held[I];
      if (!gives(H, Call, {Returned::Kind::Int, valueOf(H, Item)})) continue;
      const CallSet Sources = S.BeforePop | (Item < MaxCalls ? S.Carries[Item] : 0);
      std::shift_left(S.Held.begin() + I, S.Held.begin() + S.Size--, 1);
      S.Popped |= only(Call);
      if (OrderedRemoves) S.BeforePop = Sources | only(Call);
      return allSynchronise(H, Sources, Call);
    }
    return !Middle.empty() && takeFromMiddle(S, H, Call);
  }

  [[nodiscard]] bool blocks(const Items &S, const History &H, unsigned Call) const override {
    const unsigned Op = H.Calls[Call].Op;
    return Op == Push ? PushBlocks && (GetsFull || isFull(S))
                      : (Op == Pop ? PopBlocks : StealBlocks) && S.Size == 0;
  }

  [[nodiscard]] CallMatrix sensitiveEdges(const History &H) const override {
    CallMatrix Edges;
    forEachCall(StaleFull ? H.Finished : 0, [&](unsigned Call) {
      if (H.Calls[Call].Op != Push || !failed(H.Results[Call])) return;
      forEachCall(H.Finished, [&](unsigned Taker) {
        if (H.Results[Taker].What == Returned::Kind::Int) Edges.add(Taker, Call);
      });
    });
    return Edges;
  }

  /// A push comes before its pop. In a queue, pushes are in the order of their pops, and one
  /// whose item stays comes after them all.
  bool deduce(const History &H, CallMatrix &Order) const override {
    if (!H.PendingMustBlock) return true;
    std::array<unsigned, MaxCalls> PopOf{};
    CallSet Taken = 0;
    CallSet Staying = 0;
    forEachCall(H.Finished, [&](unsigned A) {
      if (H.Calls[A].Op != Push || failed(H.Results[A])) return;
      forEachCall(H.Finished, [&](unsigned B) {
        if (H.Results[B] != Returned{Returned::Kind::Int, H.Calls[A].Argument}) return;
        Order.add(A, B);
        PopOf[A] = B;
        Taken |= only(A);
      });
      Staying |= only(A) & ~Taken;
    });
    for (CallMatrix Before; Before != Order;) {
      Before = Order;
      Order = Order | Order.then(Order);
      if (Takes != Discipline::Queue) continue;
      forEachCall(Taken, [&](unsigned A) {
        Order.row(A) |= Staying;
        forEachCall(Taken, [&](unsigned B) {
          if (Order(A, B)) Order.add(PopOf[A], PopOf[B]);
          if (Order(PopOf[A], PopOf[B])) Order.add(A, B);
        });
      });
    }
    bool Acyclic = true;
    forEachCall(H.Finished, [&](unsigned A) { Acyclic &= !Order(A, A); });
    return Acyclic;
  }

  /// In a window on a long queue, the items that are too far from either end for any call, sorted.
  std::vector<int64_t> Middle;
  bool StaleFull = false;
  bool OrderedInserts = false, OrderedRemoves = false;
};

std::unique_ptr<Spec> make(SpecBinder &Bind) {
  const bool HasWeakForm = Bind.Library.Spec == "queue" || Bind.Library.Spec == "stack";
  return HasWeakForm && Bind.flag("weak") ? makeWeakCollection(Bind)
                                          : construct<CollectionSpec>(Bind);
}

const RegisterSpec Queue("queue", make), Stack("stack", make), Bag("bag", make),
    Deque("deque", make);

} // namespace

Collection::Collection(SpecBinder &Bind, std::vector<std::string> &Assumptions)
    : Values(Arguments::carried(Bind, Assumptions)) {
  using enum ResultType;
  const std::string &Name = Bind.Library.Spec;
  Takes = Name == "queue"   ? Discipline::Queue
          : Name == "stack" ? Discipline::Stack
          : Name == "deque" ? Discipline::Deque
                            : Discipline::Bag;
  Push = Bind.op("push", {true, {Void, Bool}});
  Pop = Bind.op("pop", {false, {OptionalInt, Int}});
  if (Takes == Discipline::Deque) Steal = Bind.op("steal", {false, {OptionalInt, Int}});
  PushBlocks = Bind.returns(Push, Void);
  PopBlocks = Bind.returns(Pop, Int);
  StealBlocks = Bind.returns(Steal, Int);
}

void Collection::learnPrefill(SpecBinder &Bind) {
  if (!Bind.Library.HasSetup || Bind.problem()) return;
  for (const Returned &Result : Bind.Run(Client(MaxPrefilled, {Pop, 0, ThreadId(1)}))) {
    if (Result.What != Returned::Kind::Int) break;
    Values.Present.push_back(Result.Number);
  }
  if (Values.Present.size() >= MaxPrefilled)
    Bind.reject("after the set-up, " + std::to_string(MaxPrefilled) +
                " pops in a row return a value; prefill fewer items");
  if (Takes == Discipline::Stack || Takes == Discipline::Deque)
    std::ranges::reverse(Values.Present);
}

OpRole Collection::role(unsigned Op) const {
  if (Op == Push) return {OpRole::Effect::Adds, PushBlocks};
  return {OpRole::Effect::Removes, Op == Pop ? PopBlocks : StealBlocks};
}

bool Collection::advance(const WindowHistory &Earlier) {
  if (Earlier.Overlapped) return false;
  std::deque<int64_t> Held(Values.Present.begin(), Values.Present.end());
  for (const LongCall &Call : Earlier.Calls) {
    if (!Call.succeeded()) continue;
    if (Call.Op == Push) {
      Held.push_back(Call.Argument);
      continue;
    }
    if (Held.empty()) return false;
    const bool Newest =
        Takes != Discipline::Queue && Call.Op != Steal && Held.back() == Call.Result.Number;
    const auto Taken = Newest ? std::prev(Held.end()) : std::ranges::find(Held, Call.Result.Number);
    if (Taken == Held.end()) return false;
    Held.erase(Taken);
  }
  Values.Present.assign(Held.begin(), Held.end());
  Values.continueAfter(Earlier);
  GetsFull = Earlier.Excused.GetsFull;
  return true;
}

} // namespace unfence
