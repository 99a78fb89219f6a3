// Interprets one thread of a litmus program from its start.
#include "test/oracle/Litmus.h"

#include <algorithm>
#include <stdexcept>

namespace unfence::oracle {
namespace {

class Interpreter {
public:
  Interpreter(std::span<const Outcome> Past, unsigned IdleAllowed)
      : Past(Past), IdleAllowed(IdleAllowed) {}

  Step run(const Block &Thread) {
    if (block(Thread) != Flow::Stop) Now.What = Step::Kind::Exit;
    return Now;
  }

private:
  enum class Flow : uint8_t { Next, Break, Stop };

  [[nodiscard]] int value(Expr E) const {
    return E.Plus + (E.Register == NoRegister ? 0 : Now.State[E.Register]);
  }
  [[nodiscard]] bool holds(Condition C) const {
    return (Now.State[C.Register] == value(C.Other)) == C.Equal;
  }
  void set(int Register, int To) {
    if (Register != NoRegister) Now.State[Register] = To;
  }
  Flow stop(Step::Kind Why) {
    Now.What = Why;
    return Flow::Stop;
  }

  Flow block(const Block &Code) {
    for (const Statement &S : Code)
      if (const Flow F = statement(S); F != Flow::Next) return F;
    return Flow::Next;
  }

  Flow statement(const Statement &S) {
    switch (S.What) {
    case Do::Set:
      set(S.Result, value(S.Operand));
      return Flow::Next;
    case Do::Assume:
      return holds(S.When) ? Flow::Next : stop(Step::Kind::Assume);
    case Do::If:
      return holds(S.When) ? block(S.Body) : Flow::Next;
    case Do::Break:
      return Flow::Break;
    case Do::Loop:
      return loop(S);
    default:
      return shared(S);
    }
  }

  Flow loop(const Statement &S) {
    const std::vector<int> Cleared = clearedBy(S);
    for (const int Register : Cleared) set(Register, 0);
    while (true) {
      const Registers Before = Now.State;
      const unsigned Start = Used, ChangesBefore = Changes;
      if (const Flow F = block(S.Body); F != Flow::Next) return F == Flow::Stop ? F : Flow::Next;
      for (const int Register : Cleared) set(Register, 0);
      if (Changes != ChangesBefore || Now.State != Before) continue;
      Now.IterationStart = Start;
      if (IdleAllowed-- == 0) return stop(Step::Kind::Spin);
    }
  }

  Flow shared(const Statement &S) {
    Now.Next = &S;
    Now.Operand = value(S.Operand);
    Now.Expected = value(S.Expected);
    if (Used == Past.size()) return stop(Step::Kind::Statement);
    const Outcome Got = Past[Used++];
    const std::optional<int> Stored = storedBy(Now, Got);
    set(S.Result, Got.Read);
    set(S.Success, Stored.has_value());
    if (S.IsLock) return Flow::Next;
    if (S.What == Do::Rmw || S.What == Do::Cas)
      Changes += Stored && *Stored != Got.Read;
    else
      Changes += S.What != Do::Load && S.What != Do::Fence && !isPlain(S.What);
    return Flow::Next;
  }

  std::span<const Outcome> Past;
  unsigned IdleAllowed;
  unsigned Used = 0, Changes = 0;
  Step Now;
};

int apply(RmwOp Op, int Old, int Operand) {
  const auto A = static_cast<unsigned>(Old), B = static_cast<unsigned>(Operand);
  switch (Op) {
  case RmwOp::Exchange:
    return Operand;
  case RmwOp::Add:
    return A + B;
  case RmwOp::Sub:
    return A - B;
  case RmwOp::And:
    return A & B;
  case RmwOp::Nand:
    return ~(A & B);
  case RmwOp::Or:
    return A | B;
  case RmwOp::Xor:
    return A ^ B;
  case RmwOp::Max:
    return std::max(Old, Operand);
  case RmwOp::Min:
    return std::min(Old, Operand);
  case RmwOp::UMax:
    return std::max(A, B);
  case RmwOp::UMin:
    return std::min(A, B);
  default:
    throw std::logic_error("litmus programs hold only integers");
  }
}

} // namespace

Assignment Litmus::written() const {
  Assignment Orders;
  Orders.reserve(Sites.size());
  for (const Site &S : Sites) Orders.push_back(S.Written);
  return Orders;
}

Step nextStep(const Block &Thread, std::span<const Outcome> Past, unsigned IdleAllowed) {
  return Interpreter(Past, IdleAllowed).run(Thread);
}

std::optional<int> storedBy(const Step &S, Outcome Got) {
  if (S.Next->What == Do::Rmw) return apply(S.Next->Op, Got.Read, S.Operand);
  if (S.Next->What == Do::Cas && Got.Read == S.Expected && !Got.Spurious) return S.Operand;
  return std::nullopt;
}

std::vector<int> clearedBy(const Statement &Loop) {
  std::vector<int> Cleared;
  forEachStatement(Loop.Body, [&](const Statement &S) {
    for (const int Register : {S.Result, S.Success})
      if (Register != NoRegister && Register != Loop.Result) Cleared.push_back(Register);
  });
  return Cleared;
}

} // namespace unfence::oracle
