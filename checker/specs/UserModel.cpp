// `sequential<Model>()`: the user's single-threaded class, run as the search needs it.
#include "checker/specs/Arguments.h"
#include "checker/specs/RunTree.h"

#include <algorithm>

namespace unfence {
namespace {

/// So many calls of a model take about as long as one execution of a library.
constexpr size_t CallsPerExecution = 64;

class ModelSpec final : public RunTreeSpec {
public:
  explicit ModelSpec(SpecBinder &Bind)
      : RunModel(Bind.Library.RunModel), ModelOpOf(Bind.Library.Ops.size()),
        ComparedAs(ModelOpOf.size()), Values(Arguments::chosenByUser(Bind, Assumptions)) {
    Bind.rename("sequential<Model>()");
    const std::vector<OpInfo> &Ops = Bind.Library.ModelOps;
    for (unsigned I = 0; I < Ops.size(); ++I) {
      if (std::ranges::count(Ops, Ops[I].Name, &OpInfo::Name) > 1)
        Bind.reject("the model's op '" + Ops[I].Name + "' is declared twice");
      const unsigned Op = Bind.optionalOp(Ops[I].Name, {Ops[I].TakesValue, {Ops[I].Returns}});
      if (Op == NoOp) continue;
      ModelOpOf[Op] = I;
      ComparedAs[Op] = Ops[I].Integer.IsWide ? Ops[I].Integer : Bind.Library.Ops[Op].Integer;
    }
    Causal = Bind.flag("causal");
    if (!Bind.flag("setup") && Bind.Library.HasSetup)
      Bind.reject("the library has a set-up, so the model needs one too: "
                  "sequential<Model>().setup(function)");
  }

  std::optional<CallMatrix> explain(const History &H, const CallMatrix &Wanted) override {
    std::optional<CallMatrix> Tolerated = RunTreeSpec::explain(H, Wanted);
    Broken = Failure;
    return Broken ? std::nullopt : Tolerated;
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, Visit);
  }

  [[nodiscard]] bool takesKeys() const override { return Values.areKeys(); }

  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    if (Earlier.Overlapped) return nullptr;
    auto Next = std::make_unique<ModelSpec>(*this);
    Next->Root = std::make_shared<RunNode>();
    Next->Values.continueAfter(Earlier);
    for (const LongCall &Call : Earlier.Calls)
      Next->Prefix.push_back({ModelOpOf[Call.Op], Call.Argument});
    return Next;
  }

private:
  [[nodiscard]] RunNode *follow(const RunPath &Path, const History &H,
                                unsigned Call) const override {
    std::unique_ptr<RunNode> &Child = Path.End->child(H.Calls[Call]);
    if (Child || Failure) return Child.get();
    Client Calls;
    for (const unsigned Earlier : std::span(Path.Calls).first(Path.Size))
      Calls.push_back(H.Calls[Earlier]);
    Calls.push_back(H.Calls[Call]);
    for (PlannedCall &Made : Calls) Made.Op = ModelOpOf[Made.Op];

    Effort += Calls.size() + Prefix.size() / CallsPerExecution;
    const std::variant<LastCall, Fault> Outcome = RunModel(Prefix, Calls);
    if (const auto *Why = std::get_if<Fault>(&Outcome)) {
      Failure = *Why;
      return nullptr;
    }
    Child = std::make_unique<RunNode>();
    Child->Last = std::get<LastCall>(Outcome);
    Child->Last.Result.Number = ComparedAs[H.Calls[Call].Op].wrap(Child->Last.Result.Number);
    return Child.get();
  }

  decltype(LibraryInfo::RunModel) RunModel;
  std::vector<unsigned> ModelOpOf;
  /// By the library's op: converted to this, the model's result compares as it would under `==`.
  std::vector<IntegerType> ComparedAs;
  /// The calls that led to the window, if this is one.
  Client Prefix;
  Arguments Values;
  mutable std::optional<Fault> Failure;
};

const RegisterSpec Sequential("sequential", construct<ModelSpec>);

} // namespace
} // namespace unfence
