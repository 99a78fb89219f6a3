// A small concurrent language, and what each of its threads does next.
#ifndef UNFENCE_TEST_ORACLE_LITMUS_H
#define UNFENCE_TEST_ORACLE_LITMUS_H

#include "checker/graph/Action.h"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace unfence::oracle {

constexpr int NoRegister = -1;
constexpr int NumRegisters = 28;
/// Locations below this are atomic. The others hold plain data, and the last is on the heap.
constexpr int NumAtomics = 4;
constexpr int NumLocations = 7;
constexpr int HeapLocation = NumLocations - 1;

struct Expr {
  int Register = NoRegister;
  int Plus = 0;
};

struct Condition {
  int Register = 0;
  bool Equal = true;
  Expr Other;
};

enum class Do : uint8_t {
  Load,
  Store,
  Rmw,
  Cas, ///< Leaves the value read in `Result`, and whether it succeeded in `Success`.
  Fence,
  Choose, ///< 0 or 1.
  Spawn,
  Join,
  PlainRead,
  PlainWrite, ///< Of an atomic location, this initialises it again.
  Free,
  Call, ///< A library call starts, other than the first of its thread.
  Return,
  Set,
  Assume,
  If,
  Loop, ///< Each iteration first clears the registers that the body sets, except `Result`.
  Break,
};

struct Statement {
  Do What = Do::Load;
  int Target = 0; ///< A location or a thread.
  int Result = NoRegister;
  int Success = NoRegister;
  Expr Operand{}, Expected{};
  RmwOp Op = RmwOp::Exchange;
  bool Weak = false;
  /// Part of taking or releasing the mutex, which is no change. Printed as a library call.
  bool IsLock = false;
  unsigned Site = 0; ///< That of a compare-exchange's failure order is the next.
  Condition When{};
  std::vector<Statement> Body{};
};
using Block = std::vector<Statement>;

using Registers = std::array<int, NumRegisters>;
/// The registers that each thread ends with.
using FinalState = std::vector<Registers>;

struct Litmus {
  /// Thread 0 is main. Every location starts at 0.
  std::vector<Block> Threads;
  std::vector<Site> Sites;
  /// For each thread, whether it is a copy of the one before, spawned and joined along with it.
  std::vector<bool> IsCopy;
  /// If there are any, main joins every thread and asserts that they ended in none of these ways.
  std::vector<FinalState> Forbidden;

  [[nodiscard]] Assignment written() const;
};

/// What a statement that is not local to its thread gave.
struct Outcome {
  int Read = 0;
  bool Spurious = false;
  friend auto operator<=>(const Outcome &, const Outcome &) = default;
};

struct Step {
  enum class Kind : uint8_t { Statement, Exit, Spin, Assume };
  Kind What = Kind::Exit;
  const Statement *Next = nullptr;
  int Operand = 0, Expected = 0;
  /// Of `Spin`: how many outcomes came before the idle iteration.
  unsigned IterationStart = 0;
  Registers State{};
};

/// Runs a thread past these outcomes. An iteration is idle if it changes no atomic and no register;
/// loops write only constants to plain data. The thread goes on after `IdleAllowed` idle iterations
/// and is blocked by the next.
Step nextStep(const Block &Thread, std::span<const Outcome> Past, unsigned IdleAllowed = 0);

/// What the step stores after this outcome, if anything.
std::optional<int> storedBy(const Step &S, Outcome Got);

constexpr bool isPlain(Do What) {
  return What == Do::PlainRead || What == Do::PlainWrite || What == Do::Free;
}

/// Calls `Visit` on each statement, outer ones first.
template <typename BlockT, typename Fn> void forEachStatement(BlockT &Code, const Fn &Visit) {
  for (auto &S : Code) {
    Visit(S);
    forEachStatement(S.Body, Visit);
  }
}

/// The registers that each iteration of a loop clears.
std::vector<int> clearedBy(const Statement &Loop);

/// A C program. The order of site N is followed by the comment `/*N*/`, and is alone on its line.
std::string toC(const Litmus &P);
/// A C program whose executions are those of all these together.
std::string toC(std::span<const Litmus> Programs);

} // namespace unfence::oracle

#endif
