// Queues, stacks, bags and deques: they differ only in which item a pop may take.
#include "checker/specs/Collection.h"

#include "checker/specs/Sequential.h"

#include <algorithm>

namespace unfence {
namespace {

/// Oldest first. An item is the call that pushed it, or `MaxCalls` plus its place in the prefill.
struct Items {
  std::array<uint8_t, MaxPrefilled + MaxCalls - 1> Held{};
  uint8_t Size = 0;
  /// The pops that have taken an item.
  CallSet Popped = 0;
  /// What the next push, and the next successful pop, must synchronise with.
  CallSet BeforePush = 0, BeforePop = 0;
  /// For each push, what the pop of its item must synchronise with.
  std::array<CallSet, MaxCalls> Carries{};
};

class CollectionSpec final : public SequentialSpec<Items>, Collection {
public:
  explicit CollectionSpec(SpecBinder &Bind) : Collection(Bind), Capacity(Bind.number("capacity")) {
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

private:
  [[nodiscard]] Items initial() const override {
    Items S;
    S.Size = Values.Present.size();
    for (unsigned I = 0; I < S.Size; ++I) S.Held[I] = MaxCalls + I;
    return S;
  }

  [[nodiscard]] bool isFull(const Items &S) const { return Capacity && S.Size >= *Capacity; }
  /// With `stale_full`, a push need not know of a pop unless the client orders it after that pop.
  [[nodiscard]] bool looksFull(const Items &S, const History &H, unsigned Call) const {
    int64_t Seen = S.Size;
    forEachCall(StaleFull ? S.Popped : 0,
                [&](unsigned Taker) { Seen += !H.Precedes(Taker, Call); });
    return Capacity && Seen >= *Capacity;
  }

  [[nodiscard]] int64_t valueOf(const History &H, unsigned Item) const {
    return Item >= MaxCalls ? Values.Present[Item - MaxCalls] : H.Calls[Item].Argument;
  }

  bool push(Items &S, const History &H, unsigned Call) const {
    if (failed(H.Results[Call])) return MayFail || looksFull(S, H, Call);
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
    return false;
  }

  [[nodiscard]] bool blocks(const Items &S, const History &H, unsigned Call) const override {
    const unsigned Op = H.Calls[Call].Op;
    return Op == Push ? PushBlocks && isFull(S)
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

  std::optional<int64_t> Capacity;
  bool MayFail = false, StealMayFail = false, StaleFull = false;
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

Collection::Collection(SpecBinder &Bind) : Values(Bind, Arguments::Kind::Carried) {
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

} // namespace unfence
