// Runs a callback as a thread of its own, and undoes it. Nothing happens before that thread, so it
// races with any state that it shares with the library. Its inputs are copied to its native stack,
// the one place outside the program's memory that instrumented code may read.
#include "runtime/machine/SpecCallbacks.h"

#include <alloca.h>

#include <algorithm>
#include <utility>

namespace unfence {

static_assert(detail::max_calls == MaxCalls && std::is_same_v<detail::call_set, CallSet>);

static Fault blame(const std::string &What, ActionKind End, const Fault &Why) {
  Fault Result;
  Result.What = Why.What == Fault::Kind::Limit ? Fault::Kind::Limit : Fault::Kind::Unsupported;
  Result.Point = Why.Point;
  if (End == ActionKind::Spin || End == ActionKind::Assume || End == ActionKind::Exit)
    Result.Message = What + " never returns";
  else if (End != ActionKind::Halt)
    Result.Message = What + " uses an atomic, a lock, a local static or a thread, but must be "
                            "plain single-threaded code";
  else if (Why.Earlier && indexOf(Why.Earlier->Thread) != MaxThreads - 1)
    Result.Message = What + " uses memory that is neither its own nor constexpr";
  else
    Result.Message = What + " fails" + (Why.Message.empty() ? "" : ": " + Why.Message);
  return Result;
}

static std::variant<LastCall, Fault> runModel(Machine &M, const detail::spec_declaration &Spec,
                                              std::span<const detail::model_op> Ops,
                                              const Client &Earlier, const Client &Calls) {
  LastCall Last;
  size_t NumStarted = 0;
  Fault Why;
  const ActionKind End = M.runAside(
      [&] {
        detail::closure Function = Spec.function;
        void *Model = Spec.make_model(&Function);
        // These happen before all the others, so they need no place in a set of calls.
        for (const PlannedCall &Call : Earlier) {
          Function = Ops[Call.Op].function;
          Ops[Call.Op].invoke(&Function, Model, Call.Argument, 0);
        }
        for (const PlannedCall &Call : Calls) {
          const detail::model_op &Op = Ops[Call.Op];
          Function = Op.function;
          const detail::model_result Got =
              Op.invoke(&Function, Model, Call.Argument, only(NumStarted++));
          if (&Call == &Calls.back())
            Last = {{kindOf(Op.returns, {Got.value, Got.has_value}), Got.value}, Got.sources};
        }
      },
      Why);
  const bool Waits = End == ActionKind::Assume && NumStarted == Calls.size();
  if (Waits || Last.Result.What != Returned::Kind::Pending) return Last;
  return blame("the model", End, Why);
}

static std::variant<Judgement, Fault> runPredicate(Machine &M, const detail::spec_declaration &Spec,
                                                   std::span<const char *const> Names,
                                                   const detail::history &Shown) {
  std::optional<Judgement> Said;
  Fault Why;
  const ActionKind End = M.runAside(
      [&] {
        const detail::closure Function = Spec.function;
        auto **NamesCopy = static_cast<const char **>(alloca(Names.size_bytes()));
        std::ranges::copy(Names, NamesCopy);
        detail::history Copy = Shown;
        Copy.op_names = NamesCopy;
        Copy.op_count = Names.size();
        const detail::judgement &Got = *Spec.judge(&Function, &Copy);
        Said.emplace().Holds = Got.holds;
        for (unsigned Call = 0; Call < MaxCalls; ++Call) {
          Said->Asked.row(Call) = Got.asked[Call];
          Said->HandOvers.row(Call) = Got.hand_overs[Call];
        }
      },
      Why);
  if (Said) return *Said;
  return blame("the predicate", End, Why);
}

static IntegerType typeOf(detail::integer_type Type) { return {Type.is_wide, Type.is_unsigned}; }

void bindCallbacks(Machine &M, const detail::declaration &Declared, LibraryInfo &Library) {
  auto Info = Library.Ops.begin();
  for (const detail::op_declaration *Op = Declared.ops; Op; Op = Op->next)
    Info++->Integer = typeOf(Op->integer);
  const detail::spec_declaration &Spec = Declared.spec;
  if (Spec.make_model) {
    std::vector<detail::model_op> Ops;
    for (const detail::model_op *Op = Spec.model_ops; Op; Op = Op->next)
      Ops.insert(Ops.begin(), *Op);
    for (const detail::model_op &Op : Ops)
      Library.ModelOps.push_back(
          {Op.name, Op.takes_value, ResultType(Op.returns), "", typeOf(Op.integer)});
    Library.RunModel = [&M, Spec, Ops](const Client &Earlier, const Client &Calls) {
      return runModel(M, Spec, Ops, Earlier, Calls);
    };
  }
  if (!Spec.judge) return;
  std::vector<const char *> Names;
  for (const detail::op_declaration *Op = Declared.ops; Op; Op = Op->next)
    Names.push_back(Op->name);
  Library.RunPredicate = [&M, Spec, Names, Ops = Library.Ops](std::span<const PlannedCall> Calls,
                                                              std::span<const Returned> Results,
                                                              const CallMatrix &Precedes) {
    detail::history Shown{};
    for (const PlannedCall &Call : Calls) {
      const Returned &Result = Results[Shown.size];
      const bool HasValue =
          Result.What == Returned::Kind::Int || Result.What == Returned::Kind::Bool;
      Shown.calls[Shown.size] = {Call.Op,
                                 indexOf(Call.Thread),
                                 Call.Argument,
                                 {Result.Number, HasValue},
                                 !Ops[Call.Op].Integer.IsWide || std::in_range<int>(Result.Number),
                                 Precedes.row(Shown.size)};
      ++Shown.size;
    }
    return runPredicate(M, Spec, Names, Shown);
  };
}

} // namespace unfence
