// `cell()`: holds one value, and a call that returns it synchronises with the call that stored it.
#include "checker/specs/Arguments.h"
#include "checker/specs/Sequential.h"

namespace unfence {
namespace {

/// The call that stored last, if any has.
using Writer = CallSet;

class CellSpec final : public SequentialSpec<Writer> {
public:
  explicit CellSpec(SpecBinder &Bind) : Values(Bind, Arguments::Kind::Carried) {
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
