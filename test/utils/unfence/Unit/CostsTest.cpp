// The cost table against the published mappings of C++ atomics to each architecture.
#include "passes/costs/Costs.h"

#include <gtest/gtest.h>

using namespace unfence;
using enum MemoryOrder;

namespace {

SiteInfo siteOf(Operation Op, unsigned Size = 4, const std::string &Callee = "") {
  SiteInfo Site;
  Site.Rules.Op = Op;
  Site.Size = Size;
  Site.Callee = Callee;
  return Site;
}

std::string change(const char *Target, const SiteInfo &Site, MemoryOrder From, MemoryOrder To) {
  const TargetId Id = parseTarget(Target).value();
  return describeChange(machineCode(Id, Site, From), machineCode(Id, Site, To));
}

TEST(Costs, NamesTheInstructionsThatChange) {
  const SiteInfo Load = siteOf(Operation::Load), Store = siteOf(Operation::Store);
  EXPECT_EQ(change("x86-64", Store, SeqCst, Release), "xchg → mov");
  EXPECT_EQ(change("x86-64", Load, SeqCst, Relaxed), "");
  EXPECT_EQ(change("x86-64", siteOf(Operation::Fence, 0), SeqCst, AcqRel), "mfence gone");
  EXPECT_EQ(change("aarch64", Load, SeqCst, Relaxed), "ldar → ldr");
  EXPECT_EQ(change("aarch64", Load, SeqCst, Acquire), "");
  EXPECT_EQ(change("aarch64+rcpc", Load, SeqCst, Acquire), "ldar → ldapr");
  EXPECT_EQ(change("armv7", Store, SeqCst, Relaxed), "dmb ish ×2 gone");
  EXPECT_EQ(change("riscv64", Load, SeqCst, Acquire), "fence rw,rw gone");
  EXPECT_EQ(change("power", Store, SeqCst, Release), "sync → lwsync");
  EXPECT_EQ(change("power", Store, Relaxed, Release), "lwsync added");
}

TEST(Costs, FollowsTheKindAndSizeOfAReadModifyWrite) {
  auto Relaxing = [](unsigned Size, const char *Callee) {
    return change("aarch64+lse", siteOf(Operation::Rmw, Size, Callee), SeqCst, Relaxed);
  };
  EXPECT_EQ(Relaxing(4, "fetch_add"), "ldaddal → ldadd");
  EXPECT_EQ(Relaxing(1, "exchange"), "swpalb → swpb");
  EXPECT_EQ(Relaxing(8, "atomic_fetch_or_explicit"), "ldsetal → ldset");
  EXPECT_EQ(Relaxing(2, "operator^="), "ldeoralh → ldeorh");
}

TEST(Costs, NeverFallAsOrdersGetStronger) {
  std::vector<SiteInfo> Sites;
  for (Operation Op : {Operation::Load, Operation::Store, Operation::Rmw, Operation::Cas,
                       Operation::CasFailure, Operation::Fence})
    for (unsigned Size : {0, 1, 2, 3, 4, 8, 16, 64}) Sites.push_back(siteOf(Op, Size));
  for (TargetId Target : allTargets()) {
    assignCosts(Sites, {Target});
    for (const SiteInfo &Site : Sites)
      for (MemoryOrder Strong : AllOrders)
        for (MemoryOrder Weak : AllOrders)
          if (isAtLeast(Strong, Weak) && permits(Site.Rules.Op, Strong)) {
            EXPECT_GE(Site.Rules.Cost[indexOf(Strong)], Site.Rules.Cost[indexOf(Weak)])
                << nameOf(Target) << " " << nameOf(Site.Rules.Op) << " of " << Site.Size;
          }
  }
}

TEST(Costs, AddUpOverTargets) {
  std::vector<SiteInfo> Sites = {siteOf(Operation::Store)};
  assignCosts(Sites, {parseTarget("x86-64").value(), parseTarget("armv7").value()});
  EXPECT_EQ(Sites[0].Rules.Cost[indexOf(Relaxed)], 1U + 1U);
  EXPECT_EQ(Sites[0].Rules.Cost[indexOf(SeqCst)], 20U + 61U);
}

TEST(Costs, ParsesTriples) {
  EXPECT_EQ(nameOf(parseTarget("x86_64-pc-linux-gnu").value()), "x86-64");
  EXPECT_EQ(nameOf(parseTarget("arm64-apple-macos+rcpc+lse").value()), "aarch64+lse+rcpc");
  EXPECT_EQ(nameOf(parseTarget("powerpc64le-linux-gnu").value()), "power");
  for (TargetId Target : allTargets()) EXPECT_EQ(parseTarget(nameOf(Target)), Target);
  for (const char *Bad : {"", "mips", "x86_64+lse", "aarch64+sve", "aarch64+"})
    EXPECT_FALSE(parseTarget(Bad)) << Bad;
  EXPECT_EQ(defaultTargets().size(), 5U);
}

} // namespace
