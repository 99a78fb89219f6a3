// Compares exploration under the stronger models with their axioms. Each allows some of the
// executions that RC11 allows when every order is relaxed.
#include "test/oracle/Campaign.h"
#include "test/oracle/LitmusProgram.h"

#include <gtest/gtest.h>

namespace unfence::oracle {
namespace {

bool isSc(const Axioms &A) { return (A.Sb | A.Threading | A.Rf | A.Mo | A.Rb).isAcyclic(); }

/// A store may pass later loads unless something between drains the store buffer.
bool isTso(const Litmus &P, const Execution &X, const Axioms &A) {
  Set Drains = (A.Sc & (A.Writes | A.Fences)) | A.Threading.inverse().range();
  for (unsigned I = 0; I < X.Events.size(); ++I)
    if (const int Site = X.Events[I].Site; Site != None) {
      const Operation Op = P.Sites[Site].Op;
      if (Op == Operation::Rmw || Op == Operation::Cas || Op == Operation::CasFailure)
        Drains |= only(I);
    }
  const Set Buffered = A.Writes & ~Drains;
  const Relation Kept = A.Sb - A.Sb.between(Buffered, ~(A.Writes | Drains));
  return (Kept | A.Threading | (A.Rf - A.Sb) | A.Mo | A.Rb).isAcyclic();
}

bool isRa(const Litmus &P, const Execution &X) {
  Assignment Orders = P.written();
  for (unsigned I = 0; I < Orders.size(); ++I)
    if (P.Sites[I].Op != Operation::Fence && Orders[I] != MemoryOrder::SeqCst)
      Orders[I] = MemoryOrder::AcqRel;
  return Axioms(X, Orders).consistent();
}

Comparison compareModels(const Litmus &P, Random &) {
  const std::optional<Behaviour> Weakest =
      enumerate(P, Assignment(P.Sites.size(), MemoryOrder::Relaxed));
  if (!Weakest) return {"", true, {}};
  Comparison Result;
  for (const auto &[Under, Name] :
       {std::pair{Model::Ra, "ra"}, {Model::Tso, "tso"}, {Model::Sc, "sc"}}) {
    std::multiset<Description> Expected, Found;
    for (const Execution &X : Weakest->Graphs) {
      const Axioms A(X, P.written());
      if (Under == Model::Ra ? isRa(P, X) : Under == Model::Tso ? isTso(P, X, A) : isSc(A))
        Expected.insert(X.describe(P.Threads.size()));
    }
    LitmusProgram Code(P);
    explore(
        Code, P.written(), 1, false,
        [&](const Graph &G, Ending How) {
          if (How == Ending::Complete) Found.insert(translate(G).X.describe(P.Threads.size()));
        },
        Under);
    if (Found != Expected)
      Result.Disagreement = std::to_string(Found.size()) + " executions under " + Name +
                            " differ from the " + std::to_string(Expected.size()) + " allowed";
    Result.Counts[Name] = Expected.size();
  }
  return Result;
}

TEST(Oracle, StrongerModels) {
  runCampaign(
      400, [](Random &Dice) { return generate(Dice, {.CyclicPercent = 70}); }, compareModels);
}

} // namespace
} // namespace unfence::oracle
