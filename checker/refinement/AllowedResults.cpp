// Asks the spec about histories near the rejected one: with more synchronisation, then with one or
// two results changed.
#include "checker/refinement/AllowedResults.h"

#include "checker/refinement/KeptSynchronisation.h"

#include <set>

namespace unfence {
namespace {

constexpr size_t MaxAlternatives = 4;

using Change = std::pair<unsigned, Returned>;

/// As `Refinement` shows it to the spec.
History historyOf(const Graph &G, const Client &Calls, const CallEvents &Events, CallMatrix Order) {
  CallMatrix Direct;
  forEachCall(Events.Finished, [&](unsigned B) {
    forEachCall(Events.Finished | Events.Pending, [&](unsigned A) {
      if (G[Events.Start[A]].isIn(G[Events.Return[B]].HappensBefore)) Direct.add(A, B);
      if (A < B && Calls[A].Thread == Calls[B].Thread) Order.add(A, B);
    });
  });
  for (CallMatrix Before; Before != Order;) {
    Before = Order;
    Order = Order | Order.then(Direct).then(Order);
  }
  return {.Calls = Calls,
          .Results = std::span(Events.Results).first(Calls.size()),
          .Finished = Events.Finished,
          .Pending = Events.Pending,
          .Precedes = Order,
          .Synchronises = Direct | Direct.then(Order).then(Direct)};
}

/// Results of the right type, from the arguments, the other results and the small counts.
std::vector<Change> changesOf(const History &H, const std::vector<OpInfo> &Ops) {
  std::set<int64_t> Numbers = {0};
  for (unsigned Call = 0; Call < H.Calls.size(); ++Call)
    Numbers.insert({Call + 1, H.Calls[Call].Argument, H.Results[Call].Number});
  // Counts need not start near 0.
  for (const Returned &Result : H.Results)
    if (static_cast<uint64_t>(Result.Number) > MaxCalls)
      Numbers.insert(static_cast<int64_t>(static_cast<uint64_t>(Result.Number) + 1));
  std::vector<Change> Changes;
  forEachCall(H.Finished | H.Pending, [&](unsigned Call) {
    const auto Offer = [&](Returned::Kind What, int64_t Number = 0) {
      const Returned &Actual = H.Results[Call];
      const bool HasNumber = What == Returned::Kind::Bool || What == Returned::Kind::Int;
      if (Actual.What != What || (HasNumber && Actual.Number != Number))
        Changes.push_back({Call, {What, Number}});
    };
    const ResultType Type = Ops[H.Calls[Call].Op].Returns;
    if (Type == ResultType::Void) return Offer(Returned::Kind::Nothing);
    if (Type == ResultType::OptionalInt) Offer(Returned::Kind::Empty);
    if (Type == ResultType::Bool)
      for (const int64_t Truth : {0, 1}) Offer(Returned::Kind::Bool, Truth);
    else
      for (const int64_t Number : Numbers) Offer(Returned::Kind::Int, Number);
  });
  return Changes;
}

bool accepts(Spec &Specification, History H, const std::vector<Change> &Changes = {}) {
  std::vector<Returned> Results(H.Results.begin(), H.Results.end());
  for (const auto &[Call, Result] : Changes) {
    Results[Call] = Result;
    H.Finished |= only(Call);
    H.Pending &= ~only(Call);
  }
  H.Results = Results;
  const bool Accepted = Specification.explain(H, {}).has_value();
  // The history is made up, so the user's code in the spec is not to blame for failing on it.
  Specification.Broken.reset();
  return Accepted;
}

} // namespace

AllowedResults allowedResultsOf(Spec &Specification, const Graph &G, const Client &Calls,
                                const std::vector<OpInfo> &Ops, CallMatrix Order) {
  AllowedResults Result;
  if (Specification.Broken) return Result;
  const CallEvents Events(G, Calls);
  History H = historyOf(G, Calls, Events, Order);
  if (Specification.KeepsSynchronisation && accepts(Specification, H)) {
    Graph Scratch;
    lostSynchronisation(G, Events, Specification.Written, Scratch)
        .forEachEdge([&](unsigned A, unsigned B) { Result.HandOvers.emplace_back(A, B); });
    Result.AreAsWritten = !Result.HandOvers.empty();
    return Result;
  }
  const CallMatrix Actual = H.Synchronises;
  const CallSet Started = H.Finished | H.Pending;
  forEachCall(Started, [&](unsigned A) { H.Synchronises.row(A) = Started; });

  if (accepts(Specification, H)) {
    H.Synchronises.without(Actual).forEachEdge([&](unsigned A, unsigned B) {
      H.Synchronises.remove(A, B);
      if (accepts(Specification, H)) return;
      H.Synchronises.add(A, B);
      Result.HandOvers.emplace_back(A, B);
    });
    return Result;
  }

  const auto Try = [&](const std::vector<Change> &Changes) {
    if (Result.Results.size() == MaxAlternatives || !accepts(Specification, H, Changes)) return;
    for (auto &[Call, Changed] : Result.Results.emplace_back(Changes))
      Changed = Ops[Calls[Call].Op].shown(Changed);
  };
  const std::vector<Change> Changes = changesOf(H, Ops);
  for (const Change &One : Changes) Try({One});
  if (!Result.Results.empty()) return Result;
  for (const Change &First : Changes)
    for (const Change &Second : Changes)
      if (First.first < Second.first) Try({First, Second});
  return Result;
}

} // namespace unfence
