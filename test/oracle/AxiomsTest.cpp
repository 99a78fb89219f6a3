// Holds the oracle and the explorer to litmus tests whose outcome under RC11 is well known. Several
// need a shape that random programs seldom have.
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

#include <sstream>

namespace unfence::oracle {
namespace {

/// Threads are parted by `|`. `Wx1` stores 1 to x, `Rx1` loads and `Ux1` increments x, and in the
/// outcome in question they read 1. `F` is a fence. After a colon comes an order other than
/// relaxed.
struct Known {
  const char *Name;
  bool Allowed;
  const char *Code;
};

constexpr Known Tests[] = {
    {"store buffering", true, "Wx1:release Ry0:acquire | Wy1:release Rx0:acquire"},
    {"store buffering, seq_cst", false, "Wx1:seq_cst Ry0:seq_cst | Wy1:seq_cst Rx0:seq_cst"},
    {"store buffering, fences", false, "Wx1 F:seq_cst Ry0 | Wy1 F:seq_cst Rx0"},
    {"store buffering, one fence", false, "Wx1 F:seq_cst Ry0 | Wy1:seq_cst Rx0:seq_cst"},
    {"store buffering, acq_rel fences", true, "Wx1 F:acq_rel Ry0 | Wy1 F:acq_rel Rx0"},
    {"store buffering, own reads", true,
     "Wx1:release Rx1:seq_cst Ry0:seq_cst | Wy1:release Ry1:seq_cst Rx0:seq_cst"},
    {"message passing", true, "Wx1 Wy1:release | Ry1 Rx0"},
    {"message passing, acquire", false, "Wx1 Wy1:release | Ry1:acquire Rx0"},
    {"message passing, fences", false, "Wx1 F:release Wy1 | Ry1 F:acquire Rx0"},
    {"release sequence", false, "Wx1 Wy1:release | Uy1 | Ry2:acquire Rx0"},
    {"release sequence, plain store", true, "Wx1 Wy1:release Wy2 | Ry2:acquire Rx0"},
    {"load buffering", false, "Rx1 Wy1 | Ry1 Wx1"},
    {"read coherence", false, "Wx1 Wx2 | Rx2 Rx1"},
    {"atomicity", false, "Ux0 | Ux0"},
    {"2+2W", true, "Wx1:release Wy2:release Ry1 | Wy1:release Wx2:release Rx1"},
    {"2+2W, seq_cst", false, "Wx1:seq_cst Wy2:seq_cst Ry1 | Wy1:seq_cst Wx2:seq_cst Rx1"},
    {"IRIW, seq_cst", false,
     "Wx1:seq_cst | Rx1:seq_cst Ry0:seq_cst | Ry1:seq_cst Rx0:seq_cst | Wy1:seq_cst"},
    {"IRIW, acquire first", true,
     "Wx1:seq_cst | Rx1:acquire Ry0:seq_cst | Ry1:acquire Rx0:seq_cst | Wy1:seq_cst"},
    {"IRIW, fences", false, "Wx1 | Rx1 F:seq_cst Ry0 | Ry1 F:seq_cst Rx0 | Wy1"},
    {"RWC, fences", false, "Wx1 | Rx1 F:seq_cst Ry0 | Wy1 F:seq_cst Rx0"},
    {"W+RWC", false, "Wx1 Wz1:release | Rz1:acquire F:seq_cst Ry0 | Wy1 F:seq_cst Rx0"},
    {"Z6.U", true, "Wx1:seq_cst Wy1:release | Uy1:seq_cst Ry3 | Wy3:seq_cst Rx0:seq_cst"},
    {"seq_cst through another location", false,
     "Wx1:seq_cst Wz1:release | Rz1:acquire Ry0:seq_cst | Wy1:seq_cst Rx0:seq_cst"},
    {"seq_cst through its own location", true,
     "Wx1:seq_cst Wx2:release | Rx2:acquire Ry0:seq_cst | Wy1:seq_cst Rx0:seq_cst"},
};

std::pair<Litmus, FinalState> parse(const std::string &Code) {
  Litmus P;
  P.Threads.resize(2);
  FinalState Outcome(2);
  std::istringstream Words(Code);
  for (std::string Word; Words >> Word;) {
    if (Word == "|") {
      P.Threads.emplace_back();
      Outcome.emplace_back();
      continue;
    }
    Statement S{.What = Do::Fence, .Site = static_cast<unsigned>(P.Sites.size())};
    P.Sites.emplace_back().Written = MemoryOrder::Relaxed;
    for (const MemoryOrder Order : AllOrders)
      if (Word.ends_with(nameOf(Order))) P.Sites.back().Written = Order;
    if (Word[0] != 'F') {
      S.What = Word[0] == 'W' ? Do::Store : Word[0] == 'R' ? Do::Load : Do::Rmw;
      S.Target = Word[1] - 'x';
      S.Op = RmwOp::Add;
      S.Operand.Plus = S.What == Do::Store ? Word[2] - '0' : 1;
      if (S.What != Do::Store) {
        S.Result = P.Threads.back().size();
        Outcome.back()[S.Result] = Word[2] - '0';
      }
    }
    P.Threads.back().push_back(S);
  }
  for (const Do What : {Do::Spawn, Do::Join})
    for (unsigned T = 1; T < P.Threads.size(); ++T)
      P.Threads[0].push_back({.What = What, .Target = static_cast<int>(T)});
  P.IsCopy.resize(P.Threads.size());
  return {P, Outcome};
}

TEST(Oracle, KnownOutcomes) {
  for (const Known &K : Tests) {
    SCOPED_TRACE(K.Name);
    const auto [P, Outcome] = parse(K.Code);
    const Behaviour Expected = enumerate(P, P.written()).value();
    EXPECT_EQ(Expected.Results.contains(Outcome), K.Allowed);

    LitmusProgram Code(P);
    std::set<Description> Found;
    explore(Code, P.written(), 0, false, [&](const Graph &G, Ending) {
      Found.insert(translate(G).X.describe(P.Threads.size()));
    });
    EXPECT_EQ(Found, Expected.Complete);
  }
}

} // namespace
} // namespace unfence::oracle
