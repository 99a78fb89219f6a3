// `itself()`: the library, called one at a time, is its own spec. So it is if a check names none.
#include "checker/specs/Arguments.h"
#include "checker/specs/RunTree.h"

#include <algorithm>

namespace unfence {
namespace {

class ItselfSpec final : public RunTreeSpec {
public:
  explicit ItselfSpec(SpecBinder &Bind)
      : Run(Bind.Run), Values(Arguments::chosenByUser(Bind, Assumptions)) {
    Bind.acceptAllOps();
    Causal = Bind.flag("causal");
  }

  [[nodiscard]] std::string complaint() const override {
    return Causal ? RunTreeSpec::complaint()
                  : "no run of the library itself on one thread gives these results with each "
                    "value handed over by synchronisation";
  }

  /// The library cannot be run during an exploration, so every order of the calls is run first.
  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    return Values.forEach(Shape, [&](const Client &Calls) {
      std::vector<std::span<const PlannedCall>> Threads;
      for (size_t Begin = 0, End = 1; End <= Calls.size(); ++End) {
        if (End < Calls.size() && Calls[End].Thread == Calls[Begin].Thread) continue;
        Threads.emplace_back(&Calls[Begin], End - Begin);
        Begin = End;
      }
      Client Done;
      tabulate(*Root, Done, Threads);
      return Visit(Calls);
    });
  }

  [[nodiscard]] bool takesKeys() const override { return Values.areKeys(); }

  /// The runner starts from wherever explorations do.
  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &Earlier) const override {
    auto Next = std::make_unique<ItselfSpec>(*this);
    Next->Root = std::make_shared<RunNode>();
    Next->Values.continueAfter(Earlier);
    return Next;
  }

private:
  static std::pair<unsigned, int> keyOf(const PlannedCall &Call) {
    return {Call.Op, Call.Argument};
  }

  /// `Left` has what each thread has yet to call.
  void tabulate(RunNode &Node, Client &Done, std::span<std::span<const PlannedCall>> Left) const {
    for (size_t T = 0; T < Left.size(); ++T) {
      const std::span<const PlannedCall> Own = Left[T];
      const auto IsAlike = [&](std::span<const PlannedCall> Other) {
        return std::ranges::equal(Own, Other, {}, keyOf, keyOf);
      };
      if (Own.empty() || std::ranges::any_of(Left.first(T), IsAlike)) continue;
      Done.push_back(Own.front());
      Done.back().Thread = ThreadId(1);
      std::unique_ptr<RunNode> &Child = Node.child(Own.front());
      if (!Child) {
        Child = std::make_unique<RunNode>();
        Child->Last = observe(Done);
      }
      Left[T] = Own.subspan(1);
      if (!Child->waits()) tabulate(*Child, Done, Left);
      Left[T] = Own;
      Done.pop_back();
    }
  }

  [[nodiscard]] Returned lastResult(const Client &Calls) const {
    const std::vector<Returned> Results = Run(Calls);
    return Results.size() == Calls.size() ? Results.back() : Returned();
  }

  /// A result that equals an earlier argument was handed over, unless it would have been the same
  /// with another argument, as a size would.
  [[nodiscard]] LastCall observe(const Client &Calls) const {
    LastCall Last{lastResult(Calls)};
    const int Unused = std::ranges::max(Calls, {}, &PlannedCall::Argument).Argument + 1;
    for (unsigned Place = 0; Place + 1 < Calls.size(); ++Place) {
      if (!Calls[Place].Inspected ||
          Last.Result != Returned{Returned::Kind::Int, Calls[Place].Argument})
        continue;
      Client Varied = Calls;
      Varied[Place].Argument = Unused;
      if (lastResult(Varied) != Last.Result) Last.Sources |= only(Place);
    }
    return Last;
  }

  [[nodiscard]] RunNode *follow(const RunPath &Path, const History &H,
                                unsigned Call) const override {
    return Path.End->child(H.Calls[Call]).get();
  }

  SequentialRunner Run;
  Arguments Values;
};

/// A check that names no spec has not agreed to lose any synchronisation.
std::unique_ptr<Spec> makeUnnamed(SpecBinder &Bind) {
  Bind.rename("itself()");
  std::unique_ptr<Spec> Made = construct<ItselfSpec>(Bind);
  Made->KeepsSynchronisation = true;
  return Made;
}

const RegisterSpec Itself("itself", construct<ItselfSpec>), Unnamed("unnamed", makeUnnamed);

} // namespace
} // namespace unfence
