// `exchanger()`: successful calls pair up, return each other's value and synchronise both ways.
#include "checker/specs/Arguments.h"

#include <algorithm>
#include <unordered_map>

namespace unfence {
namespace {

class ExchangerSpec final : public Spec {
public:
  explicit ExchangerSpec(SpecBinder &Bind) : Values(Arguments::carried(Bind, Assumptions)) {
    using enum ResultType;
    Blocks = Bind.returns(Bind.op("exchange", {true, {OptionalInt, Int}}), Int);
  }

  [[nodiscard]] std::string complaint() const override {
    return "the successful calls do not form pairs that swap their values and synchronise both "
           "ways";
  }

  /// The client's order plays no part: it cannot order two calls that synchronise both ways.
  std::optional<CallMatrix> explain(const History &H, const CallMatrix &) override {
    if (H.PendingMustBlock && std::popcount(H.Pending) > (Blocks ? 1 : 0)) return std::nullopt;
    CallMatrix All;
    for (unsigned Call = 0; Call < H.Calls.size(); ++Call) {
      if (H.Results[Call].What == Returned::Kind::Int && !hasPartner(H, Call)) return std::nullopt;
      All.row(Call) = H.Finished;
    }
    return All;
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, Visit);
  }

  [[nodiscard]] OpRole roleOf(unsigned, const OpInfo &) const override { return {}; }

  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    std::unordered_map<int64_t, uint32_t> Offers;
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) Offers[H.Calls[Call].Argument] = Call;
    for (uint32_t Call = 0; Call < H.Calls.size() && !H.Excused.SmallArguments; ++Call) {
      if (!H.Calls[Call].succeeded()) continue;
      const auto Partner = Offers.find(H.Calls[Call].Result.Number);
      if (Partner == Offers.end() || Partner->second == Call)
        return Objection{
            Objection::Kind::Value, "a call returns a value that no other offered", {Call}};
      if (const LongCall &Other = H.Calls[Partner->second];
          (Other.hasReturned() || H.IsStuck) &&
          Other.Result != Returned{Returned::Kind::Int, H.Calls[Call].Argument})
        return Objection{Objection::Kind::Value,
                         "a call takes the value of one that does not take its own",
                         {Partner->second, Call}};
      if (!H.synchronises(Partner->second, Call)) return Objection::handOver(Partner->second, Call);
    }
    return H.stuckCalls().size() > (Blocks ? 1 : 0) ? Objection::anyHang(H) : std::nullopt;
  }

  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    auto Next = std::make_unique<ExchangerSpec>(*this);
    Next->Values.continueAfter(Earlier);
    return Next;
  }

private:
  static bool hasPartner(const History &H, unsigned Call) {
    const size_t Partner =
        std::ranges::find(H.Calls, H.Results[Call].Number, &PlannedCall::Argument) -
        H.Calls.begin();
    if (Partner == H.Calls.size() || Partner == Call || !H.Synchronises(Partner, Call))
      return false;
    return H.Results[Partner] == Returned{Returned::Kind::Int, H.Calls[Call].Argument} ||
           (has(H.Pending, Partner) && !H.PendingMustBlock);
  }

  Arguments Values;
  bool Blocks;
};

const RegisterSpec Exchanger("exchanger", construct<ExchangerSpec>);

} // namespace
} // namespace unfence
