// Each program draws a style first, so that rare combinations are dense in some programs.
#include "test/oracle/Generator.h"

#include <algorithm>

namespace unfence::oracle {
namespace {

constexpr int MutexLocation = NumAtomics - 1;

class Generator {
public:
  Generator(Random &Dice, Features With) : Dice(Dice), With(With) {
    Locations = std::array{1, 2, 2, 2, 2, 3, 3, 4}[Dice.below(8)];
    ScPercent = std::array{0, 0, 20, 50, 80, 100}[Dice.below(6)];
    FencePercent = std::array{0, 0, 20, 70}[Dice.below(4)];
    UpdatePercent = std::array{0, 15, 40, 80}[Dice.below(4)];
    LoopPercent = With.Loops ? std::array{0, 20, 35, 60}[Dice.below(4)] : 0;
    PlainPercent = std::array{0, With.RealMemory ? 15 : 0, 30}[Dice.below(3)];
    Cyclic = Dice.percent(With.CyclicPercent);
  }

  Litmus run() {
    const int Drawn = 2 + Dice.below(2);
    const int Workers = With.Workers ? With.Workers : Drawn + Dice.percent(15);
    const int Length = With.Longer + 2 + (Workers == 2 ? Dice.below(3) : Dice.percent(25));
    if (Cyclic) Locations = With.Pairs ? 2 : std::clamp(Workers - Dice.below(2), 2, NumAtomics);
    if (With.Mutex) Locations = std::min(Locations, MutexLocation);
    P.Threads.resize(Workers + 1);
    P.IsCopy.resize(Workers + 1);
    const int SureCopy = 2 + Dice.below(Workers - 1);
    for (int T = 1; T <= Workers; ++T) {
      P.IsCopy[T] = With.Copies && T > 1 && (T == SureCopy || Dice.percent(40));
      if (With.Pairs) P.IsCopy[T] = T % 2 == 0;
      P.Threads[T] = P.IsCopy[T] ? P.Threads[T - 1]
                                 : thread(With.Pairs ? T / 2 : T, Length - Dice.percent(25));
    }
    if (With.LateAccess) lateAccess();
    NumUsed = 0;
    Block &Main = P.Threads[0];
    const bool Regular = With.Copies || With.JoinAll;
    if (Dice.percent(15)) piece(Main);
    const bool Nested = !Regular && Dice.percent(10);
    if (Nested) spawnFromWorker(Workers);
    for (int T = 1; T <= Workers - Nested; ++T) {
      Main.push_back({.What = Do::Spawn, .Target = T});
      if (!With.Copies && Dice.percent(5)) piece(Main);
    }
    if (!Regular && Dice.percent(30)) return P;
    for (int T = 1; T <= Workers - Nested; ++T) {
      if (Regular || Dice.percent(85)) Main.push_back({.What = Do::Join, .Target = T});
      if (!With.Copies && Dice.percent(8)) piece(Main);
    }
    if (Dice.percent(15)) piece(Main);
    return P;
  }

private:
  void spawnFromWorker(int Child) {
    Block &Parent = P.Threads[Child - 1];
    Parent.insert(Parent.begin() + Dice.below(Parent.size() + 1),
                  {.What = Do::Spawn, .Target = Child});
    if (Dice.percent(50)) Parent.push_back({.What = Do::Join, .Target = Child});
  }

  void lateAccess() {
    const int Waiter = 1 + Dice.below(2);
    Block &Signaller = P.Threads[3 - Waiter];
    NumUsed = NumRegisters - 13;
    PlainPercent = 60;
    loop(Signaller);
    Signaller.push_back(store());
    Signaller.back().Target = NumAtomics - 1;
    Signaller.back().Operand = {NoRegister, 1};

    NumUsed = NumRegisters - 13;
    Statement Wait{.What = Do::Loop, .Body = {load()}};
    Wait.Body[0].Target = NumAtomics - 1;
    Wait.Body.push_back(leaveIf({Wait.Body[0].Result, true, {NoRegister, 1}}));
    P.Threads[Waiter].push_back(Wait);
    Favourite = Dice.below(Locations);
    P.Threads[Waiter].push_back(plain());
  }

  Block thread(int Id, int Length) {
    NumUsed = 0;
    Block Code;
    for (int I = 0; I < Length; ++I) {

      Favourite = Cyclic ? (Id + I) % Locations : Dice.below(Locations);
      if (I && Dice.percent(FencePercent)) Code.push_back(fence());
      With.Mutex &&Dice.percent(60) ? criticalSection(Code) : piece(Code);
    }
    return Code;
  }

  void piece(Block &Code) {
    if (NumUsed + 13 > NumRegisters) return;
    if (NumUsed && With.Assumptions && Dice.percent(4))
      Code.push_back({.What = Do::Assume, .When = condition()});
    if (With.Choices && Dice.percent(2)) Code.push_back({.What = Do::Choose, .Result = NumUsed++});
    Block *Into = &Code;
    if (NumUsed && Dice.percent(20)) {
      Code.push_back({.What = Do::If, .When = condition()});
      Into = &Code.back().Body;
    }
    if (Dice.percent(PlainPercent / 2)) Into->push_back(plain());
    if (Dice.percent(LoopPercent))
      loop(*Into);
    else
      Into->push_back(Dice.percent(UpdatePercent) ? update() : Dice.percent(55) ? store() : load());
    if (Dice.percent(PlainPercent / 2)) Into->push_back(plain());
  }

  unsigned pinned(Operation Op, MemoryOrder Order) {
    P.Sites.push_back({Op, Order, true, std::nullopt, {}});
    return P.Sites.size() - 1;
  }

  void criticalSection(Block &Code) {
    if (NumUsed + 15 > NumRegisters) return;
    const Statement Take{.What = Do::Cas,
                         .Target = MutexLocation,
                         .Success = NumRegisters - 1,
                         .Operand = {NoRegister, 1},
                         .IsLock = true,
                         .Site = pinned(Operation::Cas, MemoryOrder::Acquire)};
    pinned(Operation::CasFailure, MemoryOrder::Acquire);
    Block Section = {{.What = Do::Loop, .IsLock = true, .Body = {Take, leaveIf(succeeded(Take))}}};
    const bool Polls = Dice.percent(35);
    if (Polls) {
      Section.push_back(With.RealMemory && Dice.percent(70) ? plainRead() : load());
    } else {
      if (Dice.percent(30)) piece(Section);
      Section.push_back(With.RealMemory ? plain() : store());
    }
    const int Seen = Section.back().Result;
    Section.push_back({.What = Do::Store,
                       .Target = MutexLocation,
                       .IsLock = true,
                       .Site = pinned(Operation::Store, MemoryOrder::Release)});
    if (Polls) {
      Section.push_back(leaveIf(on(Seen)));
      Section = {{.What = Do::Loop, .Body = Section}};
    }
    Code.insert(Code.end(), Section.begin(), Section.end());
  }

  int location() { return Dice.percent(85) ? Favourite : Dice.below(Locations); }
  int constant() { return std::array{0, 0, 1, 1, 1, 2}[Dice.below(6)]; }
  Expr operand() {
    if (NumUsed && Dice.percent(15)) return {Dice.below(NumUsed), Dice.below(2)};
    return {NoRegister, std::array{0, 1, 1, 1, 2, 2}[Dice.below(6)]};
  }
  Condition condition() { return on(Dice.percent(70) ? NumUsed - 1 : Dice.below(NumUsed)); }
  Condition on(int Register) { return {Register, Dice.percent(50), {NoRegister, constant()}}; }

  unsigned site(Operation Op) {
    Site New;
    New.Op = Op;
    const bool Sc = Dice.percent(Op == Operation::Fence ? 60 : ScPercent);
    New.Written = Sc ? MemoryOrder::SeqCst : Dice.order(Op);
    if (Op == Operation::CasFailure) {
      New.Success = SiteId(P.Sites.size() - 1);
      const MemoryOrder Most = strongestFailure(P.Sites.back().Written);
      if (!isAtLeast(Most, New.Written)) New.Written = Most;
    }
    P.Sites.push_back(New);
    return P.Sites.size() - 1;
  }

  Statement fence() { return {.What = Do::Fence, .Site = site(Operation::Fence)}; }
  Statement load() {
    return {
        .What = Do::Load, .Target = location(), .Result = NumUsed++, .Site = site(Operation::Load)};
  }
  Statement store() {
    return {.What = Do::Store,
            .Target = location(),
            .Operand = operand(),
            .Site = site(Operation::Store)};
  }
  Statement rmw(RmwOp Op, Expr Operand) {
    return {.What = Do::Rmw,
            .Target = location(),
            .Result = NumUsed++,
            .Operand = Operand,
            .Op = Op,
            .Site = site(Operation::Rmw)};
  }
  Statement cas(Expr Expected, Expr Operand) {
    Statement S{.What = Do::Cas,
                .Target = location(),
                .Result = NumUsed++,
                .Success = NumUsed++,
                .Operand = Operand,
                .Expected = Expected,
                .Weak = Dice.percent(35),
                .Site = site(Operation::Cas)};
    site(Operation::CasFailure);
    return S;
  }
  Statement update() {
    const Expr Operand = operand();
    if (Dice.percent(45)) return cas({NoRegister, constant()}, Operand);
    return rmw(RmwOp(Dice.below(Dice.percent(60) ? 2 : unsigned(RmwOp::UMin) + 1)), Operand);
  }

  Statement plainRead() {
    const int Target = NumAtomics + (Dice.percent(70) ? 0 : Dice.below(NumLocations - NumAtomics));
    return {.What = Do::PlainRead,
            .Target = Target,
            .Result = With.RealMemory ? NumUsed++ : NoRegister};
  }
  Statement plain() {
    if (With.RealMemory && Dice.percent(8)) return {.What = Do::Free, .Target = HeapLocation};
    const Expr Operand = operand();
    if (With.RealMemory && Dice.percent(15))
      return {.What = Do::PlainWrite, .Target = location(), .Operand = Operand};
    Statement Read = plainRead();
    if (Dice.percent(55)) return Read;
    return {.What = Do::PlainWrite, .Target = Read.Target, .Operand = Operand};
  }

  static Statement leaveIf(Condition When) {
    return {.What = Do::If, .When = When, .Body = {{.What = Do::Break}}};
  }
  static Condition succeeded(const Statement &Cas) { return {Cas.Success, true, {NoRegister, 1}}; }

  void padding(Block &Body) {
    if (Dice.percent(FencePercent / 3)) Body.push_back(fence());
    if (Dice.percent(PlainPercent / 2)) Body.push_back(plainRead());
    if (With.RealMemory && Dice.percent(PlainPercent / 8))
      Body.push_back({.What = Do::PlainWrite, .Target = NumAtomics, .Operand = {NoRegister, 1}});
  }
  /// One access, and a way out of the loop that depends on it.
  void probe(Block &Body, int Kind) {
    if (Kind == 0) {
      Body.push_back(load());
    } else if (Kind == 1) {
      const RmwOp Op = std::array{RmwOp::Exchange, RmwOp::Or, RmwOp::Add}[Dice.below(3)];
      Body.push_back(rmw(Op, {NoRegister, Op != RmwOp::Add}));
    } else {
      const int Expected = constant();
      Body.push_back(cas({NoRegister, Expected}, {NoRegister, constant()}));
    }
    const Condition Done = Kind == 2 ? succeeded(Body.back()) : on(Body.back().Result);
    padding(Body);
    Body.push_back(leaveIf(Done));
  }

  void loop(Block &Code) {
    Statement Loop{.What = Do::Loop};
    Block &Body = Loop.Body;
    padding(Body);
    switch (const int Shape = Dice.below(10)) {
    case 0:
    case 1:
    case 2:
      probe(Body, Shape);
      break;
    case 3:
      probe(Body, 0);
      break;
    case 4: // Either of two accesses ends the wait.
      probe(Body, Dice.below(3));
      Favourite = Dice.below(Locations);
      probe(Body, Dice.percent(50) ? 0 : Dice.below(3));
      break;
    case 5: { // Two reads must agree or differ.
      Body.push_back(load());
      const int First = Body.back().Result;
      Favourite = Dice.below(Locations);
      padding(Body);
      Body.push_back(load());
      Body.push_back(leaveIf({Body.back().Result, Dice.percent(60), {First, 0}}));
      break;
    }
    case 6: // Test, then test and set.
      Body.push_back({.What = Do::Loop});
      probe(Body.back().Body, 0);
      probe(Body, 1 + Dice.below(2));
      break;
    default:
      retry(Code, Loop, Shape == 7);
    }
    padding(Body);
    Code.push_back(Loop);
  }

  /// A compare-exchange loop that reloads, or carries the value that it failed on.
  void retry(Block &Code, Statement &Loop, bool Carried) {
    const Statement Load = load();
    (Carried ? Code : Loop.Body).push_back(Load);
    if (Dice.percent(25)) Loop.Body.push_back(leaveIf(on(Load.Result)));
    Statement Cas =
        cas({Load.Result, 0}, Dice.percent(70) ? Expr{Load.Result, 1} : Expr{NoRegister, 1});
    Cas.Target = Load.Target;
    if (Carried) Loop.Result = Cas.Result = Load.Result;
    Loop.Body.push_back(Cas);
    Loop.Body.push_back(leaveIf(succeeded(Cas)));
  }

  Random &Dice;
  Features With;
  Litmus P;
  int Locations, ScPercent, FencePercent, UpdatePercent, LoopPercent, PlainPercent;
  bool Cyclic;
  int NumUsed = 0, Favourite = 0;
};

} // namespace

MemoryOrder Random::order(Operation Op) {
  while (true)
    if (const MemoryOrder Order = AllOrders[below(AllOrders.size())]; permits(Op, Order))
      return Order;
}

MemoryOrder strongestFailure(MemoryOrder Success) {
  if (Success == MemoryOrder::SeqCst) return Success;
  return acquires(Success) ? MemoryOrder::Acquire : MemoryOrder::Relaxed;
}

Litmus generate(Random &Dice, Features With) { return Generator(Dice, With).run(); }

} // namespace unfence::oracle
