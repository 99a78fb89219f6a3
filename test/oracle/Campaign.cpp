// Shrinking deletes statements and weakens orders for as long as the disagreement stays.
#include "test/oracle/Campaign.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

namespace unfence::oracle {
namespace {

uint64_t setting(const char *Name, uint64_t Default) {
  const char *Text = std::getenv(Name);
  return Text ? std::stoull(Text) : Default;
}

Comparison attempt(const Compare &Check, const Litmus &P, uint64_t Seed) {
  Random Dice(~Seed);
  try {
    return Check(P, Dice);
  } catch (const std::exception &Error) {
    return {Error.what(), false, {}};
  }
}

bool breaks(const Block &Code) {
  return std::ranges::any_of(Code, [](const Statement &S) {
    return S.What == Do::Break || (S.What == Do::If && breaks(S.Body));
  });
}

/// Each block that lacks one statement of this one, or has a branch replaced by its body.
std::vector<Block> smallerBlocks(const Block &Code) {
  std::vector<Block> Smaller;
  for (unsigned I = 0; I < Code.size(); ++I) {
    const Statement &S = Code[I];
    if (S.IsLock || S.What == Do::Spawn || S.What == Do::Join || S.What == Do::Call ||
        S.What == Do::Return)
      continue;
    Block Without = Code;
    Without.erase(Without.begin() + I);
    if (!breaks({S})) Smaller.push_back(Without);
    if (S.What == Do::If && !breaks(S.Body)) {
      Without.insert(Without.begin() + I, S.Body.begin(), S.Body.end());
      Smaller.push_back(Without);
    }
    for (const Block &Body : smallerBlocks(S.Body)) {
      Smaller.push_back(Code);
      Smaller.back()[I].Body = Body;
    }
  }
  return Smaller;
}

std::vector<Litmus> smallerPrograms(const Litmus &P) {
  std::vector<Litmus> Smaller;
  for (unsigned T = 0; T < P.Threads.size(); ++T) {
    if (P.IsCopy[T]) continue;
    for (const Block &Code : smallerBlocks(P.Threads[T])) {
      Smaller.push_back(P);
      for (unsigned Copy = T; Copy == T || (Copy < P.IsCopy.size() && P.IsCopy[Copy]); ++Copy)
        Smaller.back().Threads[Copy] = Code;
    }
  }
  for (unsigned I = 0; I < P.Sites.size(); ++I) {
    if (P.Sites[I].Pinned || P.Sites[I].Written == MemoryOrder::Relaxed) continue;
    Smaller.push_back(P);
    Smaller.back().Sites[I].Written = MemoryOrder::Relaxed;
    if (P.Sites[I].Op == Operation::Cas) Smaller.back().Sites[I + 1].Written = MemoryOrder::Relaxed;
  }
  return Smaller;
}

Litmus shrink(Litmus P, const Compare &Check, uint64_t Seed) {
  while (true) {
    const std::vector<Litmus> Smaller = smallerPrograms(P);
    const auto Failing = std::ranges::find_if(
        Smaller, [&](const Litmus &Q) { return !attempt(Check, Q, Seed).Disagreement.empty(); });
    if (Failing == Smaller.end()) return P;
    P = *Failing;
  }
}

} // namespace

void runCampaign(unsigned Quick, const Make &Generate, const Compare &Check) {
  const uint64_t Wanted = setting("UNFENCE_ORACLE_PROGRAMS", Quick);
  uint64_t FailuresLeft = setting("UNFENCE_ORACLE_FAILURES", 1);
  uint64_t Compared = 0, Skipped = 0;
  std::map<std::string, uint64_t> Counts;
  for (uint64_t Seed = setting("UNFENCE_ORACLE_SEED", 1); Compared < Wanted; ++Seed) {
    Random Dice(Seed);
    Litmus P = Generate(Dice);
    const Comparison Result = attempt(Check, P, Seed);
    if (!Result.Disagreement.empty()) {
      if (setting("UNFENCE_ORACLE_SHRINK", 1)) P = shrink(P, Check, Seed);
      ADD_FAILURE() << "seed " << Seed << ": " << attempt(Check, P, Seed).Disagreement << "\n"
                    << toC(P);
      if (--FailuresLeft == 0) return;
    }
    ++(Result.TooLarge ? Skipped : Compared);
    ASSERT_LT(Skipped, 100 * (Compared + 10)) << "nearly every program is too large";
    for (const auto &[Name, Count] : Result.Counts) Counts[Name] += Count;
  }
  std::cout << testing::UnitTest::GetInstance()->current_test_info()->name() << ": " << Compared
            << " programs (" << Skipped << " more skipped)";
  for (const auto &[Name, Count] : Counts) std::cout << ", " << Count << " " << Name;
  std::cout << "\n";
}

} // namespace unfence::oracle
