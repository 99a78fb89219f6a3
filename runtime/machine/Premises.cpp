// The words of each premise.
#include "runtime/machine/Premises.h"

#include "runtime/abi/Abi.h"
#include "runtime/machine/ReusePlan.h"

#include <algorithm>

namespace unfence {

static std::string wordsOf(Premise P) {
  switch (P) {
  case Premise::AllocationsSucceed:
    return "failed allocation";
  case Premise::NoStarvation:
    return "starvation";
  case Premise::NewThreadIds:
    return abi::ThreadReuseNote;
  case Premise::NoUseAfterScope:
    return "use of a local after its scope";
  case Premise::FixedGarbage:
    return "bytes that are read but were never initialised hold 0xA5, and no other value";
  case Premise::LimitedReuse:
    return "a freed address comes back only as the start of a block, and at most " +
           std::to_string(MaxReuses) + " times to each thread";
  case Premise::UnexploredReuse:
    return "some freed addresses that the program compares never come back: the blocks are too "
           "many, or too different in size";
  case Premise::SomeCollisions:
    return "hashed thread ids collide in one of the few patterns that were tried";
  case Premise::NoCollisions:
    return "thread ids that are hashed in a way that cannot be followed collide in one fixed "
           "pattern";
  case Premise::FixedAddresses:
    return "the addresses or thread ids that the program hashes or orders have one fixed layout";
  }
  return {};
}

void Premises::appendTo(std::vector<std::string> &Assumptions) const {
  for (unsigned P = 0; Bits >> P != 0; ++P) {
    if ((Bits >> P & 1) == 0) continue;
    if (std::string Words = wordsOf(Premise(P)); std::ranges::count(Assumptions, Words) == 0)
      Assumptions.push_back(std::move(Words));
  }
}

void foldPremises(CheckResult &Check) {
  std::string List;
  const auto Take = [&](const std::string &Words) {
    const bool IsStated = std::erase(Check.Assumptions, Words) != 0;
    if (IsStated) List += Words + ", ";
    return IsStated;
  };
  for (const Premise P :
       {Premise::AllocationsSucceed, Premise::NoStarvation, Premise::NewThreadIds})
    Take(wordsOf(P));
  const size_t NumDefined = List.size();
  Take(abi::OverrunNote);
  Take(wordsOf(Premise::NoUseAfterScope));

  if (Check.Outcome != Verdict::Verified) {
    for (const Premise P :
         {Premise::FixedGarbage, Premise::LimitedReuse, Premise::UnexploredReuse,
          Premise::SomeCollisions, Premise::NoCollisions, Premise::FixedAddresses})
      Take(wordsOf(P));
    return;
  }
  const char *Other = List.size() == NumDefined ? "" : "other ";
  if (!List.empty()) List.replace(List.size() - 2, 2, " or ");
  Check.Assumptions.push_back("there is no " + List + Other + "unchecked undefined behaviour");
}

} // namespace unfence
