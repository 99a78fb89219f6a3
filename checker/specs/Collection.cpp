// Queues, stacks and bags: they differ only in which item a pop may take.
#include "checker/specs/Collection.h"

#include "checker/specs/Sequential.h"

#include <algorithm>

namespace unfence {
namespace {

/// The most items that a set-up may leave behind.
constexpr unsigned MaxPrefilled = 48;
constexpr unsigned NoOp = ~0U;

enum class Discipline : uint8_t { Queue, Stack, Bag };

/// Oldest first. An item is the call that pushed it, or `MaxCalls` plus its place in the prefill.
struct Items {
  std::array<uint8_t, MaxPrefilled + MaxCalls - 1> Held{};
  uint8_t Size = 0;
  /// The pops that have taken an item.
  CallSet Popped = 0;
};

class CollectionSpec final : public SequentialSpec<Items> {
public:
  explicit CollectionSpec(const LibraryInfo &Library)
      : Name(Library.Spec), Takes(Name == "queue"   ? Discipline::Queue
                                  : Name == "stack" ? Discipline::Stack
                                                    : Discipline::Bag) {}

  std::optional<std::string> bindOptions(const LibraryInfo &Library) {
    for (const auto &[Option, Number] : Library.SpecOptions) {
      if (Option == "may_fail")
        MayFail = true;
      else if (Option == "stale_full")
        StaleFull = true;
      else if (Option != "capacity")
        return Name + "() has no option '" + Option + "'";
      else if (Number < 1)
        return "a capacity must be at least 1, not " + std::to_string(Number);
      else
        Capacity = Number;
    }
    if (StaleFull && !Capacity) return "stale_full() needs a capacity()";
    return std::nullopt;
  }

  std::optional<std::string> bindOps(const LibraryInfo &Library) {
    for (unsigned I = 0; I < Library.Ops.size(); ++I) {
      const OpInfo &Op = Library.Ops[I];
      const bool ReturnsItem =
          Op.Returns == ResultType::OptionalInt || Op.Returns == ResultType::Int;
      if (Op.Name == "push") {
        if (!Op.TakesValue || ReturnsItem)
          return "op 'push' must take the object and an int, and return void or bool";
        Push = I;
        PushBlocks = Op.Returns == ResultType::Void;
      } else if (Op.Name == "pop") {
        if (Op.TakesValue || !ReturnsItem)
          return "op 'pop' must take only the object, and return std::optional<int>, or int if it "
                 "blocks";
        Pop = I;
        PopBlocks = Op.Returns == ResultType::Int;
      } else {
        return Name + "() has no op '" + Op.Name + "'; its ops are 'push' and 'pop'";
      }
    }
    if (Push == NoOp || Pop == NoOp)
      return Name + "() needs an op named '" + (Push == NoOp ? "push" : "pop") + "'";
    return std::nullopt;
  }

  /// The set-up is opaque, so what it left is learned by popping until nothing comes.
  std::optional<std::string> learnPrefill(const SequentialRunner &Run) {
    for (const Returned &Result : Run(Client(MaxPrefilled, {Pop, 0, ThreadId(1)}))) {
      if (Result.What != Returned::Kind::Int) break;
      Prefilled.push_back(Result.Number);
    }
    if (Prefilled.size() >= MaxPrefilled)
      return "after the set-up, " + std::to_string(MaxPrefilled) +
             " pops in a row return a value; prefill fewer items";
    if (Takes == Discipline::Stack) std::ranges::reverse(Prefilled);
    return std::nullopt;
  }

  [[nodiscard]] std::string describe() const override {
    return Name + "()" + (Capacity ? ".capacity(" + std::to_string(*Capacity) + ")" : "") +
           (StaleFull ? ".stale_full()" : "") + (MayFail ? ".may_fail()" : "");
  }

  bool forEachInstance(const Client &Shape,
                       const std::function<bool(const Client &)> &Visit) const override {
    Client Instance = Shape;
    int Last = 0;
    for (PlannedCall &Call : Instance) {
      if (Call.Op != Push) continue;
      do ++Last;
      while (std::ranges::count(Prefilled, Last) != 0);
      Call.Argument = Last;
    }
    return Visit(Instance);
  }

private:
  [[nodiscard]] Items initial() const override {
    Items S;
    for (; S.Size < Prefilled.size(); ++S.Size) S.Held[S.Size] = MaxCalls + S.Size;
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
  static bool failed(const Returned &Result) {
    return Result.What == Returned::Kind::Empty ||
           (Result.What == Returned::Kind::Bool && Result.Number == 0);
  }

  /// Whether a pop's result is this item, handed over with synchronisation.
  [[nodiscard]] bool receives(const History &H, unsigned Call, unsigned Item) const {
    const Returned &Result = H.Results[Call];
    if (Result.What == Returned::Kind::Pending) return true;
    if (Item >= MaxCalls) return Prefilled[Item - MaxCalls] == Result.Number;
    return H.Calls[Item].Argument == Result.Number && H.Synchronises(Item, Call);
  }

  bool step(Items &S, const History &H, unsigned Call) const override {
    const bool Pushes = H.Calls[Call].Op == Push;
    if (failed(H.Results[Call])) return MayFail || (Pushes ? looksFull(S, H, Call) : S.Size == 0);
    if (Pushes) {
      if (isFull(S)) return false;
      S.Held[S.Size++] = Call;
      return true;
    }
    if (S.Size == 0) return false;
    const unsigned End = Takes == Discipline::Queue ? 1 : S.Size;
    for (unsigned I = Takes == Discipline::Stack ? S.Size - 1 : 0; I < End; ++I) {
      if (!receives(H, Call, S.Held[I])) continue;
      std::shift_left(S.Held.begin() + I, S.Held.begin() + S.Size--, 1);
      S.Popped |= only(Call);
      return true;
    }
    return false;
  }

  [[nodiscard]] bool blocks(const Items &S, const History &H, unsigned Call) const override {
    return H.Calls[Call].Op == Push ? PushBlocks && isFull(S) : PopBlocks && S.Size == 0;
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

  std::string Name;
  Discipline Takes;
  std::optional<int64_t> Capacity;
  bool MayFail = false, StaleFull = false;
  unsigned Push = NoOp, Pop = NoOp;
  bool PushBlocks = false, PopBlocks = false;
  std::vector<int64_t> Prefilled;
};

} // namespace

SpecOrError makeCollectionSpec(const LibraryInfo &Library, const SequentialRunner &Run) {
  auto Result = std::make_unique<CollectionSpec>(Library);
  std::optional<std::string> Problem = Result->bindOptions(Library);
  if (!Problem) Problem = Result->bindOps(Library);
  if (!Problem && Library.HasSetup) Problem = Result->learnPrefill(Run);
  if (Problem) return UsageError{*Problem};
  return Result;
}

} // namespace unfence
