// Enumerates keys: one client for each way in which they can compare.
#include "checker/specs/Arguments.h"

#include <algorithm>

namespace unfence {

/// How many different keys the calls of a window choose from.
constexpr size_t WindowKeys = 3;

/// Whether neighbouring threads with the same ops have ascending arguments. Any other client is
/// one of those with its threads renamed.
static bool threadsAscend(const Client &Calls) {
  std::span<const PlannedCall> Before;
  for (auto Begin = Calls.begin(); Begin != Calls.end();) {
    const auto End = std::find_if(
        Begin, Calls.end(), [&](const PlannedCall &Call) { return Call.Thread != Begin->Thread; });
    const std::span<const PlannedCall> Own(Begin, End);
    if (std::ranges::equal(Own, Before, {}, &PlannedCall::Op, &PlannedCall::Op) &&
        std::ranges::lexicographical_compare(Own, Before, {}, &PlannedCall::Argument,
                                             &PlannedCall::Argument))
      return false;
    Before = Own;
    Begin = End;
  }
  return true;
}

Arguments Arguments::carried(const SpecBinder &Bind, std::vector<std::string> &Assumptions) {
  Assumptions.emplace_back("the library does not inspect the values that it carries");
  return {Bind, Kind::Carried};
}

Arguments Arguments::chosenByUser(SpecBinder &Bind, std::vector<std::string> &Assumptions) {
  const bool Keys = Bind.flag("keys");
  if (std::ranges::any_of(Bind.Library.Ops, &OpInfo::TakesValue))
    Assumptions.emplace_back(Keys ? "only the order and equality of keys matter"
                                  : "the arguments 1, 2, ... stand for all; .keys() also tries "
                                    "equal ones, in every order");
  return {Bind, Keys ? Kind::Keys : Kind::Inspected};
}

/// The keys in a gap must be its lowest. Counts those that later calls would have to fill in.
unsigned Arguments::countSkipped(std::span<const PlannedCall> Calls) const {
  unsigned Skipped = 0;
  bool InUsedGap = false;
  for (int Key = std::ranges::max(Calls, {}, &PlannedCall::Argument).Argument; Key > 0; --Key) {
    if (std::ranges::binary_search(Present, Key))
      InUsedGap = false;
    else if (std::ranges::count(Calls, Key, &PlannedCall::Argument) != 0)
      InUsedGap = true;
    else
      Skipped += InUsedGap;
  }
  return Skipped;
}

bool Arguments::chooseKey(Client &Calls, size_t Next, const ClientVisitor &Visit) const {
  // The threads of a window have each had other calls, so renaming them gives another client.
  if (Next == Calls.size()) return (Choices.empty() && !threadsAscend(Calls)) || Visit(Calls);
  if (!Calls[Next].Inspected) return chooseKey(Calls, Next + 1, Visit);
  if (!Choices.empty())
    return std::ranges::all_of(Choices, [&](int Key) {
      Calls[Next].Argument = Key;
      return chooseKey(Calls, Next + 1, Visit);
    });
  const auto Left =
      std::ranges::count_if(std::span(Calls).subspan(Next + 1), &PlannedCall::Inspected);
  const int64_t Highest = (Present.empty() ? 0 : Present.back()) + int64_t(Calls.size());
  for (int Key = 1; Key <= Highest; ++Key) {
    Calls[Next].Argument = Key;
    if (countSkipped(std::span(Calls).first(Next + 1)) <= Left &&
        !chooseKey(Calls, Next + 1, Visit))
      return false;
  }
  return true;
}

void Arguments::continueAfter(const WindowHistory &Earlier) {
  for (const LongCall &Call : Earlier.Calls) LastUsed = std::max(LastUsed, Call.Argument);
  // A spec may keep only a part of `Present`, so the values to come must avoid all of it now.
  const auto IsNext = [&](int64_t Held) {
    return Held > LastUsed && Held <= int64_t{LastUsed} + MaxCalls;
  };
  while (std::ranges::any_of(Present, IsNext)) ++LastUsed;
  if (!areKeys()) return;
  const auto Offer = [&](int Key) {
    if (Key > 0 && Choices.size() < WindowKeys && std::ranges::count(Choices, Key) == 0)
      Choices.push_back(Key);
  };
  std::ranges::for_each(Earlier.NextArguments, Offer);
  for (size_t I = Earlier.Calls.size(); I-- > 0;) Offer(Earlier.Calls[I].Argument);
  Offer(1);
}

bool Arguments::forEach(const Client &Shape, const ClientVisitor &Visit) const {
  Client Calls = Shape;
  int Last = LastUsed;
  for (PlannedCall &Call : Calls) {
    if (!Ops[Call.Op].TakesValue) continue;
    do ++Last;
    while (std::ranges::count(Present, Last) != 0);
    Call.Argument = Last;
    Call.Inspected = How != Kind::Carried;
  }
  return How == Kind::Keys ? chooseKey(Calls, 0, Visit) : Visit(Calls);
}

} // namespace unfence
