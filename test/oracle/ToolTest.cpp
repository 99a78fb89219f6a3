// Compares the whole tool, from C source to report, with the enumerator.
#include "test/oracle/Tool.h"
#include "test/oracle/Assignments.h"
#include "test/oracle/Campaign.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace unfence::oracle {
namespace {

bool has(const Block &Code, Do What) {
  bool Found = false;
  forEachStatement(Code, [&](const Statement &S) { Found |= S.What == What; });
  return Found;
}

bool hasInLoop(const Litmus &P, Do What) {
  bool Found = false;
  for (const Block &Thread : P.Threads)
    forEachStatement(Thread,
                     [&](const Statement &S) { Found |= S.What == Do::Loop && has(S.Body, What); });
  return Found;
}

/// Whether an idle iteration could race: by a plain access, or with one to an atomic.
bool spinsOnPlainData(const Litmus &P) {
  bool Loops = false, Initialises = false;
  for (const Block &Thread : P.Threads)
    forEachStatement(Thread, [&](const Statement &S) {
      Loops |= S.What == Do::Loop && !S.IsLock;
      Initialises |= S.What == Do::PlainWrite && S.Target < NumAtomics;
    });
  // The runtime treats the atomics of a thread that is alone as plain data.
  const Block &Main = P.Threads[0];
  const bool LoopsAlone =
      has({Main.begin(), std::ranges::find(Main, Do::Spawn, &Statement::What)}, Do::Loop);
  return LoopsAlone || (Loops && Initialises) || hasInLoop(P, Do::PlainRead) ||
         hasInLoop(P, Do::PlainWrite);
}

/// A plain access in an idle iteration can race with what follows the loop, so those are unrolled.
std::optional<Behaviour> behaviourOf(const Litmus &P, const Assignment &Orders) {
  return enumerate(P, Orders,
                   {.IdleAllowed = spinsOnPlainData(P) ? 1U + hasInLoop(P, Do::PlainWrite) : 0U});
}

/// A race with `free`, and a second `free`, can go by several names.
bool isAmong(const Litmus &P, const std::string &Kind, const std::set<std::string> &Kinds) {
  const bool Frees =
      std::ranges::any_of(P.Threads, [](const Block &Code) { return has(Code, Do::Free); });
  if (Frees && Kind != "hang" && Kind != "assertion")
    return Kinds.contains("data-race") || Kinds.contains("use-after-free");
  return Kinds.contains(Kind);
}

Comparison compareVerdict(const Litmus &P, Random &) {
  const std::optional<Behaviour> Expected = behaviourOf(P, P.written());
  if (!Expected) return {"", true, {}};
  const std::set<std::string> Kinds = violationsOf(P, *Expected);
  const ToolReport Found = runTool("check", toC(P));
  // A loop that writes plain data need not be recognised as idle.
  if (Found.Verdict == "inconclusive" &&
      (Expected->Complete.empty() || hasInLoop(P, Do::PlainWrite)))
    return {"", false, {{"inconclusive", 1}}};
  if (Kinds.empty() ? Found.Verdict != "verified" : !isAmong(P, Found.Violation, Kinds))
    return {"reported " + Found.Verdict + " " + Found.Violation + ", not " +
                (Kinds.empty() ? "verified" : *Kinds.begin()),
            false,
            {}};
  if (Kinds.empty() && !spinsOnPlainData(P) && Found.Executions != Expected->Complete.size())
    return {"counted " + std::to_string(Found.Executions) + " executions, not " +
                std::to_string(Expected->Complete.size()),
            false,
            {}};
  return {"", false, {{Kinds.empty() ? "verified" : Found.Violation, 1}}};
}

/// Draws programs until one that is small enough has a property, judged without unrolling.
Litmus drawUntil(Random &Dice, Features With,
                 const std::function<bool(Litmus &, const Behaviour &)> &Wanted) {
  while (true) {
    Litmus P = generate(Dice, With);
    const std::optional<Behaviour> Found = enumerate(P, P.written(), {.MaxGraphs = 600});
    if (Found && Wanted(P, *Found)) return P;
  }
}

bool isRight(const Litmus &P, const Assignment &Orders) {
  const std::optional<Behaviour> Found = behaviourOf(P, Orders);
  return Found && violationsOf(P, *Found).empty();
}

TEST(OracleTool, Verdicts) {
  runCampaign(
      6,
      [](Random &Dice) {
        const char *Kind =
            std::array{"data-race", "data-race", "hang", "use-after-free"}[Dice.below(4)];
        // A violation that only some executions have is harder to find.
        return drawUntil(Dice, {.RealMemory = true}, [&](const Litmus &P, const Behaviour &Found) {
          return Found.Complete.size() > 1 && violationsOf(P, Found).contains(Kind);
        });
      },
      compareVerdict);
}

TEST(OracleTool, Mutexes) {
  runCampaign(
      4,
      [](Random &Dice) {
        const std::set<std::string> Kinds =
            std::array<std::set<std::string>, 4>{{{}, {}, {"hang"}, {"data-race"}}}[Dice.below(4)];
        return drawUntil(Dice, {.RealMemory = true, .Longer = -Dice.below(2), .Mutex = true},
                         [&](const Litmus &P, const Behaviour &Found) {
                           return Found.Complete.size() > 1 && violationsOf(P, Found) == Kinds;
                         });
      },
      compareVerdict);
}

TEST(OracleTool, RacesOfIdleIterations) {
  runCampaign(
      3,
      [](Random &Dice) {
        const bool Races = Dice.percent(70);
        return drawUntil(Dice, {.RealMemory = true, .Longer = -1, .Workers = 2, .LateAccess = true},
                         [&](const Litmus &P, const Behaviour &Found) {
                           if (Found.Race || !Found.Stuck.empty() || Found.Complete.empty() ||
                               !spinsOnPlainData(P))
                             return false;
                           const std::optional<Behaviour> Unrolled = behaviourOf(P, P.written());
                           return Unrolled && Unrolled->Race == Races;
                         });
      },
      compareVerdict);
}

/// Starting the compiler is the dear part, so correct programs share one run.
constexpr size_t BatchSize = 25;

TEST(OracleTool, Counts) {
  runCampaign(
      2, [](Random &) { return Litmus(); },
      [](const Litmus &, Random &Dice) -> Comparison {
        std::vector<Litmus> Batch;
        uint64_t Executions = 0;
        while (Batch.size() < BatchSize) {
          const bool NeedsPlain = Dice.percent(50);
          Batch.push_back(
              drawUntil(Dice, {.RealMemory = true}, [&](const Litmus &P, const Behaviour &Found) {
                const auto Writes = [](const Block &Code) { return has(Code, Do::PlainWrite); };
                if (spinsOnPlainData(P) || !violationsOf(P, Found).empty() ||
                    (NeedsPlain && std::ranges::none_of(P.Threads, Writes)))
                  return false;
                Executions += Found.Complete.size();
                return true;
              }));
        }
        const ToolReport Found = runTool("check", toC(Batch));
        if (Found.Verdict == "verified" && Found.Executions == Executions)
          return {"", false, {{"executions", Executions}}};
        for (const Litmus &P : Batch)
          if (const Comparison Alone = compareVerdict(P, Dice); !Alone.Disagreement.empty())
            return {Alone.Disagreement + "\n" + toC(P), false, {}};
        return {"the batch fails, though none of its programs does\n" + toC(Batch), false, {}};
      });
}

/// The tool's costs are its own, so its answer must pass and have no weaker neighbour that does.
Comparison compareRelaxed(const Litmus &P, Random &) {
  if (!isRight(P, P.written()) || !behaviourOf(P, Assignment(P.Sites.size(), MemoryOrder::Relaxed)))
    return {"", true, {}};
  const ToolReport Found = runTool("relax", toC(P));
  if (Found.Verdict != "verified")
    return {"reported " + Found.Verdict + " " + Found.Violation, false, {}};
  Assignment Suggested = P.written();
  for (const auto &[Site, Order] : Found.Suggested) Suggested[Site] = Order;
  if (!isCandidate(P.Sites, Suggested) || !isRight(P, Suggested))
    return {"suggested orders that fail:" + text(Suggested), false, {}};
  uint64_t Refuted = 0;
  for (const auto &[Site, Order] : Found.Suggested) {
    for (const MemoryOrder Other : AllOrders) {
      Assignment Weaker = Suggested;
      Weaker[Site] = Other;
      if (Other == Order || !isAtLeast(Order, Other) || !isCandidate(P.Sites, Weaker)) continue;
      if (isRight(P, Weaker))
        return {"suggested" + text(Suggested) + ", not" + text(Weaker), false, {}};
      ++Refuted;
    }
  }
  return {"", false, {{"weaker assignments refuted", Refuted}}};
}

TEST(OracleTool, Relax) {
  runCampaign(
      3,
      [](Random &Dice) {
        const bool ByRace = Dice.percent(60);
        return drawUntil(Dice,
                         {.RealMemory = true,
                          .JoinAll = true,
                          .Longer = -ByRace,
                          .Workers = 2,
                          .CyclicPercent = ByRace ? 0 : 85,
                          .LateAccess = ByRace},
                         [&](Litmus &P, const Behaviour &Found) {
                           if (Found.Complete.empty() || !violationsOf(P, Found).empty() ||
                               hasInLoop(P, Do::PlainWrite))
                             return false;
                           const std::optional<Behaviour> Weak =
                               behaviourOf(P, Assignment(P.Sites.size(), MemoryOrder::Relaxed));
                           if (!Weak || Weak->Race != ByRace) return false;
                           makeWorthRelaxing(P, Dice);
                           return (ByRace || !P.Forbidden.empty()) && isRight(P, P.written());
                         });
      },
      compareRelaxed);
}

} // namespace
} // namespace unfence::oracle
