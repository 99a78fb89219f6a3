// `counter()`, and its forms that are not linearizable, after Sergey et al. (OOPSLA 2016).
// None promises any synchronisation. A count wraps round as the type of the result does.
#include "checker/specs/Arguments.h"
#include "checker/specs/Declarative.h"
#include "checker/specs/Sequential.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace unfence {
namespace {

using enum ResultType;

/// For a count that only goes up: no increment returns the count that another did, or one that the
/// calls are too few for.
std::optional<Objection> reviewIncrements(const LongHistory &H, unsigned Increment,
                                          IntegerType Type, uint64_t Initial) {
  std::unordered_map<int64_t, uint32_t> CallOf;
  for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
    const Returned &Count = H.Calls[Call].Result;
    if (H.Calls[Call].Op != Increment || Count.What != Returned::Kind::Int) continue;
    if (Type.distance(Initial, Count.Number) >= H.Calls.size())
      return Objection{
          Objection::Kind::Result, "an increment returns a count that was never reached", {Call}};
    if (const auto [First, IsNew] = CallOf.try_emplace(Count.Number, Call); !IsNew)
      return Objection{
          Objection::Kind::Result, "two increments return the same count", {First->second, Call}};
  }
  return Objection::anyHang(H);
}

/// The calls of one op, to count those that surely come before another call, or possibly do.
class OpCalls {
public:
  OpCalls(const LongHistory &H, unsigned Op) : H(H), ByThread(H.NumThreads) {
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call)
      if (H.Calls[Call].Op == Op) ByThread[indexOf(H.Calls[Call].Thread)].push_back(Call);
  }

  [[nodiscard]] int64_t surelyBefore(uint32_t Call) const {
    return count([&](uint32_t Other) { return H.precedes(Other, Call); });
  }
  [[nodiscard]] int64_t possiblyBefore(uint32_t Call) const {
    return count(
        [&](uint32_t Other) { return H.Calls[Other].StartStep < H.Calls[Call].ReturnStep; });
  }

private:
  /// The test must hold for a prefix of each thread's calls.
  template <typename Fn> [[nodiscard]] int64_t count(Fn Holds) const {
    int64_t Total = 0;
    for (const std::vector<uint32_t> &Own : ByThread)
      Total += std::ranges::partition_point(Own, Holds) - Own.begin();
    return Total;
  }

  const LongHistory &H;
  std::vector<std::vector<uint32_t>> ByThread;
};

/// Each result lies between the counts that the other calls allow. A count that only goes up never
/// seems to fall on one thread.
std::optional<Objection> reviewCounts(const LongHistory &H, const std::vector<OpInfo> &Ops,
                                      unsigned Increment, unsigned Decrement, uint64_t Initial) {
  const OpCalls Ups(H, Increment), Downs(H, Decrement);
  std::vector<std::pair<int64_t, uint32_t>> Highest(H.NumThreads, {INT64_MIN, 0});
  for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
    const LongCall &Made = H.Calls[Call];
    if (Made.Result.What != Returned::Kind::Int) continue;
    const int64_t Least = Ups.surelyBefore(Call) - Downs.possiblyBefore(Call),
                  Most = Ups.possiblyBefore(Call) - Downs.surelyBefore(Call);
    const uint64_t Above = Ops[Made.Op].Integer.distance(Initial + Least, Made.Result.Number);
    if (std::cmp_greater(Above, Most - Least))
      return Objection{Objection::Kind::Result,
                       "a call returns a count that the calls before and beside it do not allow",
                       {Call}};
    auto &[Count, Earlier] = Highest[indexOf(Made.Thread)];
    if (Decrement == NoOp && Least + static_cast<int64_t>(Above) < Count)
      return Objection{Objection::Kind::Result, "a thread sees the count fall", {Earlier, Call}};
    Count = Least + static_cast<int64_t>(Above);
    Earlier = Call;
  }
  return std::nullopt;
}

class CounterSpec final : public SequentialSpec<uint64_t> {
public:
  explicit CounterSpec(SpecBinder &Bind) : Ops(Bind.Library.Ops) {
    Increment = Bind.op("increment", {false, {Int, Void}});
    Decrement = Bind.optionalOp("decrement", {false, {Int, Void}});
    const unsigned Read = Bind.optionalOp("read", {false, {Int}});
    Causal = Bind.flag("causal");
    for (const unsigned Op : {Read, Increment, Decrement}) {
      if (!Bind.returns(Op, Int)) continue;
      Initial = Bind.probe(Op).Number;
      return;
    }
    Bind.reject("counter() needs an op named 'read', or an 'increment' that returns the old count");
  }

  [[nodiscard]] std::string complaint() const override {
    return Causal ? SequentialSpec::complaint()
                  : "no one-at-a-time run of " + describe() + " gives these results";
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Visit(Shape);
  }

  [[nodiscard]] OpRole roleOf(unsigned Op, const OpInfo &) const override {
    if (Op == Increment) return {OpRole::Effect::Adds};
    return {Op == Decrement ? OpRole::Effect::Removes : OpRole::Effect::None};
  }
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    const std::optional<Objection> Found =
        Decrement == NoOp ? reviewIncrements(H, Increment, Ops[Increment].Integer, Initial)
                          : Objection::anyHang(H);
    return Found ? Found : reviewCounts(H, Ops, Increment, Decrement, Initial);
  }
  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    auto Next = std::make_unique<CounterSpec>(*this);
    for (const LongCall &Call : Earlier.Calls)
      Next->Initial += int(Call.Op == Increment) - int(Call.Op == Decrement);
    return Next;
  }

private:
  [[nodiscard]] uint64_t initial() const override { return Initial; }
  [[nodiscard]] bool blocks(const uint64_t &, const History &, unsigned) const override {
    return false;
  }
  bool step(uint64_t &Count, const History &H, unsigned Call) const override {
    const int64_t Old = Ops[H.Calls[Call].Op].Integer.wrap(Count);
    Count += int(H.Calls[Call].Op == Increment) - int(H.Calls[Call].Op == Decrement);
    return H.Results[Call].What == Returned::Kind::Nothing ||
           gives(H, Call, {Returned::Kind::Int, Old});
  }

  std::vector<OpInfo> Ops;
  unsigned Increment, Decrement;
  uint64_t Initial = 0;
};

/// N calls return the next N counts, in an order that is only roughly the client's.
class LooseCounterSpec final : public DeclarativeSpec {
public:
  LooseCounterSpec(SpecBinder &Bind, bool Quiescent, bool Quantitative)
      : Quiescent(Quiescent), Quantitative(Quantitative), Type(Bind.Library.Ops.front().Integer),
        Initial(Bind.probe(Bind.op("increment", {false, {Int}})).Number) {}

  [[nodiscard]] std::string complaint() const override {
    return "these results repeat or skip a count, or are further out of order than " + describe() +
           " allows";
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Visit(Shape);
  }

  [[nodiscard]] OpRole roleOf(unsigned, const OpInfo &) const override { return {}; }
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    return reviewIncrements(H, 0, Type, Initial);
  }
  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    auto Next = std::make_unique<LooseCounterSpec>(*this);
    Next->Initial += std::ssize(Earlier.Calls);
    return Next;
  }

private:
  /// How many increments the call's result says came before it.
  [[nodiscard]] uint64_t countOf(const History &H, unsigned Call) const {
    return Type.distance(Initial, H.Results[Call].Number);
  }

  /// The calls up to the first moment after this one at which none is in progress.
  static CallSet untilQuiescence(const History &H, unsigned Call) {
    CallSet Reached = only(Call);
    for (CallSet Followed = 0; Followed != Reached;) {
      Followed = Reached;
      forEachCall(Followed, [&](unsigned A) { Reached |= H.Finished & ~H.Precedes.row(A); });
    }
    return Reached;
  }

  /// For two calls of which the first has the higher result.
  [[nodiscard]] bool mayBeInverted(const History &H, unsigned A, unsigned B) const {
    if (!H.Precedes(A, B)) return true;
    if (Quiescent && !has(untilQuiescence(H, A), B)) return false;
    uint64_t Overlapping = 0;
    forEachCall(H.Finished & ~only(A) & ~only(B),
                [&](unsigned C) { Overlapping += !H.Precedes(C, A) && !H.Precedes(B, C); });
    return !Quantitative || countOf(H, A) < countOf(H, B) + 2 * Overlapping;
  }

  [[nodiscard]] bool holds(const History &H) const override {
    if (H.Pending != 0) return !H.PendingMustBlock;
    bool Holds = true;
    forEachCall(H.Finished, [&](unsigned A) {
      const uint64_t Count = countOf(H, A);
      Holds &= std::cmp_less(Count, std::popcount(H.Finished));
      forEachCall(H.Finished & ~only(A), [&](unsigned B) {
        const uint64_t Other = countOf(H, B);
        Holds = Holds && (Count < Other || (Count > Other && mayBeInverted(H, A, B)));
      });
    });
    return Holds;
  }

  bool Quiescent, Quantitative;
  IntegerType Type;
  uint64_t Initial;
};

std::unique_ptr<Spec> make(SpecBinder &Bind) {
  const bool Quiescent = Bind.flag("quiescent");
  const bool Quantitative = Bind.flag("quantitative");
  if (!Quiescent && !Quantitative) return construct<CounterSpec>(Bind);
  return std::make_unique<LooseCounterSpec>(Bind, Quiescent, Quantitative);
}

const RegisterSpec Counter("counter", make);

} // namespace
} // namespace unfence
