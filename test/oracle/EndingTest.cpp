// A thread that polls plain data under a lock sees the same free lock after the data has changed.
// Random programs poll atomics, whose values give that away.
#include "checker/explore/Ending.h"

#include <gtest/gtest.h>

namespace unfence {
namespace {

constexpr auto Poller = ThreadId(0), Setter = ThreadId(1);

void addCriticalSection(Graph &G, ThreadId T) {
  constexpr auto Lock = LocationId(0);
  G.declare(Action());
  const unsigned Latest = G.location(Lock).Writes.size();
  G.addRead(T, Lock, G.writeAt(Lock, Latest), MemoryOrder::Acquire, true);
  G.addWrite(T, Lock, 1, MemoryOrder::Acquire, Latest);
  G.addWrite(T, Lock, 0, MemoryOrder::Release, Latest + 1);
}

Ending endingAfter(ThreadId First, ThreadId Second) {
  Graph G;
  G[G.addStart(Poller)].Next.Argument = indexOf(Setter);
  G.addStep(Poller, EventKind::Spawn);
  G.addStart(Setter);
  const uint32_t IterationStart = G.events(Poller).size();
  addCriticalSection(G, First);
  addCriticalSection(G, Second);
  G.addStep(Setter, EventKind::End);
  Action &Blocked = G[G.events(Poller).back()].Next;
  Blocked.Kind = ActionKind::Spin;
  Blocked.Argument = IterationStart;
  return endingOf(G);
}

TEST(Ending, APollerIsStuckOnlyIfItHeldTheLockLast) {
  EXPECT_EQ(endingAfter(Setter, Poller), Ending::Stuck);
  EXPECT_EQ(endingAfter(Poller, Setter), Ending::Outdated);
}

} // namespace
} // namespace unfence
