// Prints a litmus program as C.
#include "test/oracle/Litmus.h"

#include <set>
#include <sstream>

namespace unfence::oracle {
namespace {

std::string reg(int Register) { return "r" + std::to_string(Register); }

std::string text(Expr E) {
  if (E.Register == NoRegister) return std::to_string(E.Plus);
  return reg(E.Register) + (E.Plus ? " + " + std::to_string(E.Plus) : "");
}

std::string text(Condition C) {
  return reg(C.Register) + (C.Equal ? " == " : " != ") + text(C.Other);
}

std::string plain(int Location) {
  if (Location == HeapLocation) return "*heap";
  return (Location < NumAtomics ? "*(int *)&x" : "d") + std::to_string(Location);
}

constexpr const char *Preamble = R"(#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
void __unfence_assume(unsigned);
unsigned __unfence_choose(unsigned);
atomic_int x0, x1, x2, x3;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
int d4, d5, *heap, seen[8][32];
)";
static_assert(NumRegisters <= 32);

class Printer {
public:
  /// The suffix goes on the name of each function.
  Printer(const Litmus &P, std::string Suffix) : P(P), Suffix(std::move(Suffix)) {}

  std::string print() {
    for (unsigned T = P.Threads.size(); T-- > 0;) thread(T);
    return Out.str();
  }

private:
  void thread(unsigned T) {
    Out << (T ? "void *thread" + std::to_string(T) : "int main") << Suffix
        << (T ? "(void *arg) {\n" : "(void) {\n");
    std::set<int> Used;
    forEachStatement(P.Threads[T], [&](const Statement &S) {
      Used.insert({S.Result, S.Success, S.Operand.Register, S.Expected.Register, S.When.Register,
                   S.When.Other.Register});
      if (S.What == Do::Spawn) Out << "  pthread_t t" << S.Target << ";\n";
    });
    Used.erase(NoRegister);
    Out << "  int unused";
    for (const int Register : Used) Out << ", " << reg(Register) << " = 0";
    Out << ";\n";
    if (T == 0) Out << "  heap = calloc(1, sizeof *heap);\n";
    block(P.Threads[T], "  ");
    if (!P.Forbidden.empty()) {
      for (const int Register : Used)
        Out << "  seen[" << T << "][" << Register << "] = " << reg(Register) << ";\n";
      Saved.resize(P.Threads.size());
      Saved[T] = Used;
      if (T == 0)
        for (const FinalState &State : P.Forbidden) assertion(State);
    }
    Out << "  return 0;\n}\n";
  }

  void assertion(const FinalState &State) {
    Out << "  assert(0";
    for (unsigned T = 0; T < Saved.size(); ++T)
      for (const int Register : Saved[T])
        Out << " || seen[" << T << "][" << Register << "] != " << State[T][Register];
    Out << ");\n";
  }

  [[nodiscard]] std::string order(unsigned Site) const {
    return "memory_order_" + std::string(nameOf(P.Sites[Site].Written)) + " /*" +
           std::to_string(Site) + "*/";
  }

  void block(const Block &Code, const std::string &Indent) {
    for (const Statement &S : Code) {
      Out << Indent;
      if (S.IsLock) {
        Out << (S.What == Do::Loop ? "pthread_mutex_lock" : "pthread_mutex_unlock")
            << "(&mutex);\n";
      } else if (S.What == Do::If || S.What == Do::Loop) {
        Out << (S.What == Do::If ? "if (" + text(S.When) + ") {" : "for (;;) {");
        if (S.What == Do::Loop)
          for (const int Register : clearedBy(S)) Out << " " << reg(Register) << " = 0;";
        Out << "\n";
        block(S.Body, Indent + "  ");
        Out << Indent << "}\n";
      } else {
        Out << simple(S, Indent) << ";\n";
      }
    }
  }

  [[nodiscard]] std::string simple(const Statement &S, const std::string &Indent) const {
    const std::string Id = std::to_string(S.Target), Operand = text(S.Operand);
    const std::string Result = S.Result == NoRegister ? "unused" : reg(S.Result);
    switch (S.What) {
    case Do::Load:
      return Result + " = atomic_load_explicit(&x" + Id + ", " + order(S.Site) + ")";
    case Do::Store:
      return "atomic_store_explicit(&x" + Id + ", " + Operand + ", " + order(S.Site) + ")";
    case Do::Rmw:
      return Result + " = " + rmw(S.Op) + "&x" + Id + ", " + Operand + ", " + order(S.Site) + ")";
    case Do::Cas:
      return "{ int e = " + text(S.Expected) + "; " + reg(S.Success) +
             " = atomic_compare_exchange_" + (S.Weak ? "weak" : "strong") + "_explicit(&x" + Id +
             ", &e, " + Operand + ", " + order(S.Site) + ",\n" + Indent + "    " +
             order(S.Site + 1) + "); " + Result + " = e; }";
    case Do::Fence:
      return "atomic_thread_fence(" + order(S.Site) + ")";
    case Do::Choose:
      return Result + " = __unfence_choose(2)";
    case Do::Spawn:
      return "pthread_create(&t" + Id + ", 0, thread" + Id + Suffix + ", 0)";
    case Do::Join:
      return "pthread_join(t" + Id + ", 0)";
    case Do::PlainRead:
      return Result + " = " + plain(S.Target);
    case Do::PlainWrite:
      return plain(S.Target) + " = " + Operand;
    case Do::Free:
      return "free(heap)";
    case Do::Return:
      return "/* return */";
    case Do::Call:
      return "/* call */";
    case Do::Set:
      return Result + " = " + Operand;
    case Do::Assume:
      return "__unfence_assume(" + text(S.When) + ")";
    default:
      return "break";
    }
  }

  static std::string rmw(RmwOp Op) {
    constexpr std::array Calls = {"atomic_exchange_explicit(",
                                  "atomic_fetch_add_explicit(",
                                  "atomic_fetch_sub_explicit(",
                                  "atomic_fetch_and_explicit(",
                                  "__c11_atomic_fetch_nand(",
                                  "atomic_fetch_or_explicit(",
                                  "atomic_fetch_xor_explicit(",
                                  "__c11_atomic_fetch_max(",
                                  "__c11_atomic_fetch_min(",
                                  "__c11_atomic_fetch_max((atomic_uint *)",
                                  "__c11_atomic_fetch_min((atomic_uint *)"};
    return Calls.at(static_cast<unsigned>(Op));
  }

  const Litmus &P;
  std::string Suffix;
  std::ostringstream Out;
  std::vector<std::set<int>> Saved;
};

} // namespace

std::string toC(const Litmus &P) { return Preamble + Printer(P, "").print(); }

std::string toC(std::span<const Litmus> Programs) {
  std::ostringstream Functions, Cases;
  for (unsigned I = 0; I < Programs.size(); ++I) {
    Functions << Printer(Programs[I], "_" + std::to_string(I)).print();
    Cases << "  case " << I << ": return main_" << I << "();\n";
  }
  Functions << "int main(void) {\n  switch (__unfence_choose(" << Programs.size() << ")) {\n"
            << Cases.str() << "  }\n}\n";
  return Preamble + Functions.str();
}

} // namespace unfence::oracle
