// Knows an id, or a hash of one, by its value.
#include "runtime/machine/IdCollisions.h"

#include "runtime/machine/Machine.h"

namespace unfence {

/// A result below this is an index. No two ids are as close, so their difference is none.
constexpr uint64_t IndexLimit = 1U << 14;
static_assert(IndexLimit < static_cast<uint32_t>(abi::ThreadHandleStep));
/// A hash from here up is unlikely to equal any other number in the program. So is every id.
constexpr uint64_t LeastDistinctive = 1U << 21;
constexpr size_t MaxHashes = 1U << 16;

static bool isHandle(uint64_t Word, unsigned &Thread) {
  Thread = (Word - abi::threadHandle(0)) / abi::ThreadHandleStep;
  return Thread < MaxThreads && Word == abi::threadHandle(Thread);
}

static bool isKernelId(uint64_t Word, unsigned &Thread) {
  const auto IdOf = [](unsigned T) { return static_cast<uint32_t>(abi::threadHandle(T)); };
  Thread = (Word - IdOf(0)) / static_cast<uint32_t>(abi::ThreadHandleStep);
  return Thread < MaxThreads && Word == IdOf(Thread);
}

void IdCollisions::choosePattern() {
  if (!AreHashed) return;
  const unsigned NumThreads = M.numClientThreads();
  uint32_t Chosen = Apart;
  if (M.Run.Long) {
    // A window has four threads more than its run, and must have the same pattern.
    Chosen = NumThreads % 2 != 0 ? Apart : NumThreads % 4 == 0 ? Alternate : Together;
  } else if (!M.isLibrary() || NumThreads == 3) {
    Chosen = __unfence_choose(NumPatterns);
  } else if (NumThreads > 1) {
    Chosen = __unfence_choose(Together + 1);
  }
  M.Run.State.IdPattern = Chosen;
}

IdCollisions::Pattern IdCollisions::pattern() const {
  return Pattern(M.Run.stateOf(ThreadId(0)).IdPattern);
}

unsigned IdCollisions::groupOf(unsigned Thread) const {
  switch (pattern()) {
  case Alternate:
    return Thread % 2;
  case OddPairs:
    return (Thread + 1) / 2;
  case EvenPairs:
    return Thread / 2;
  default:
    return 0;
  }
}

uint64_t IdCollisions::aliasOf(uint64_t Word) {
  HasAliases = true;
  if (Word < LeastDistinctive || M.isAside()) return Word;
  // An alias is the id of a thread that cannot exist, so that it differs from each real one.
  unsigned Thread = 0;
  if (isHandle(Word, Thread)) return abi::threadHandle(MaxThreads + groupOf(Thread));
  if (WasIdRead && isKernelId(Word, Thread))
    return static_cast<uint32_t>(abi::threadHandle(MaxThreads + groupOf(Thread)));
  // The address of a thread-local variable serves as an id too.
  if (M.Space.isInArena(Word)) {
    const ThreadId Owner = M.Space.ownerOf(Word);
    const uint64_t Offset = Word - M.Space.arena(Owner).Tls;
    if (Offset >= M.Code.TlsSize) return Word;
    return M.Space.arena(ThreadId(MaxThreads - 1 - groupOf(indexOf(Owner)))).Tls + Offset;
  }
  const auto &Known = Hashes[pattern()];
  const auto Found = Known.find(Word);
  return Found == Known.end() ? Word : Found->second;
}

uint64_t IdCollisions::resultOf(uint64_t Own, uint64_t Aliased, abi::IdPart Part) {
  if (Part == abi::IdPart::Index ||
      (Part == abi::IdPart::Any && Own < IndexLimit && Aliased < IndexLimit)) {
    M.Stated.add(Premise::SomeCollisions);
    if (!M.isReplaying() && !std::exchange(AreHashed, true)) M.Run.restart();
    return pattern() == Apart ? Own : Aliased;
  }
  auto &Known = Hashes[pattern()];
  M.checkStack(PointId(__unfence_caller));
  if (Own >= LeastDistinctive && Known.size() < MaxHashes)
    Known.try_emplace(Own, Aliased);
  else if (!Known.contains(Own))
    M.Stated.add(Premise::NoCollisions);
  return Own;
}

void IdCollisions::noteUnfollowed(uint64_t Word) {
  if (unsigned Thread = 0; isHandle(Word, Thread)) M.Stated.add(Premise::NoCollisions);
}

void IdCollisions::noteOrdered(uint64_t Left, uint64_t Right) {
  if (unsigned Thread = 0; Left != Right && isHandle(Left, Thread) && isHandle(Right, Thread))
    M.Stated.add(Premise::FixedAddresses);
}

void IdCollisions::forgetHashes() {
  for (auto &Known : Hashes)
    if (!Known.empty()) Known.clear();
}

} // namespace unfence
