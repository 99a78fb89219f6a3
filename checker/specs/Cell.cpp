// `cell()`: holds one value, and a call that returns it synchronises with the call that stored it.
#include "checker/specs/Arguments.h"
#include "checker/specs/Sequential.h"

#include <unordered_map>

namespace unfence {
namespace {

/// The call that stored last, if any has.
using Writer = CallSet;

class CellSpec final : public SequentialSpec<Writer> {
public:
  explicit CellSpec(SpecBinder &Bind) : Values(Arguments::carried(Bind, Assumptions)) {
    using enum ResultType;
    Store = Bind.optionalOp("store", {true, {Void}});
    Load = Bind.optionalOp("load", {false, {Int, OptionalInt}});
    const unsigned Exchange = Bind.optionalOp("exchange", {true, {Int, OptionalInt}});
    MayFail = Bind.flag("may_fail");
    Causal = Bind.flag("causal");
    if (Store == NoOp && Exchange == NoOp)
      Bind.reject("cell() needs an op named 'store' or 'exchange'");
    if (Load == NoOp && Exchange == NoOp)
      Bind.reject("cell() needs an op named 'load' or 'exchange'");
    // If the probe goes wrong, so does the first client.
    Initial = Bind.probe(Load != NoOp ? Load : Exchange, 1);
    if (Initial.What == Returned::Kind::Int) Values.Present.push_back(Initial.Number);
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, Visit);
  }

  [[nodiscard]] OpRole roleOf(unsigned, const OpInfo &) const override { return {}; }
  [[nodiscard]] std::span<const int64_t> initialValues() const override { return Values.Present; }

  /// A value is one that was stored, is handed over, and is no older than one that the thread knew.
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    if (H.Excused.SmallArguments) return Objection::anyHang(H);
    std::unordered_map<int64_t, uint32_t> Writers;
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call)
      if (H.Calls[Call].Op != Load) Writers[H.Calls[Call].Argument] = Call;
    std::vector<std::optional<uint32_t>> Known(H.NumThreads);
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
      const LongCall &Made = H.Calls[Call];
      std::optional<uint32_t> &Latest = Known[indexOf(Made.Thread)];
      if (Made.Result.What == Returned::Kind::Int) {
        const auto Source = Writers.find(Made.Result.Number);
        const bool IsInitial = Source == Writers.end();
        if (IsInitial && Made.Result != Initial)
          return Objection{
              Objection::Kind::Value, "a call returns a value that was never stored", {Call}};
        if (!IsInitial && !H.synchronises(Source->second, Call))
          return Objection::handOver(Source->second, Call);
        if (Latest && (IsInitial || H.precedes(Source->second, *Latest)))
          return Objection{IsInitial ? Objection::Kind::Value : Objection::Kind::Result,
                           "a call returns a value that was overwritten before it began",
                           {*Latest, Call}};
        if (!IsInitial) Latest = Source->second;
      }
      if (Made.Op != Load) Latest = Call;
    }
    return Objection::anyHang(H);
  }

  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    if (Earlier.Overlapped) return nullptr;
    auto Next = std::make_unique<CellSpec>(*this);
    for (const LongCall &Call : Earlier.Calls)
      if (Call.Op != Load) Next->Initial = {Returned::Kind::Int, Call.Argument};
    Next->Values.Present = {Next->Initial.Number};
    Next->Values.continueAfter(Earlier);
    return Next;
  }

private:
  [[nodiscard]] Writer initial() const override { return 0; }
  [[nodiscard]] bool blocks(const Writer &, const History &, unsigned) const override {
    return false;
  }

  bool step(Writer &Last, const History &H, unsigned Call) const override {
    const unsigned Op = H.Calls[Call].Op;
    if (Op == Load && MayFail && H.Results[Call].What == Returned::Kind::Empty) return true;
    const Returned Held =
        Last == 0 ? Initial
                  : Returned{Returned::Kind::Int, H.Calls[std::countr_zero(Last)].Argument};
    if (Op != Store && !(gives(H, Call, Held) && allSynchronise(H, Last, Call))) return false;
    if (Op != Load) Last = only(Call);
    return true;
  }

  Arguments Values;
  unsigned Store, Load;
  bool MayFail;
  Returned Initial;
};

const RegisterSpec Cell("cell", construct<CellSpec>);

} // namespace
} // namespace unfence
