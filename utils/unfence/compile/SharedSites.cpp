// Matches the sites of two builds by their place, their text and their orders.
#include "utils/unfence/compile/SharedSites.h"

#include <span>
#include <tuple>

namespace unfence {
namespace {

/// A compare-exchange is two sites, which go together.
size_t widthOf(const SiteInfo &Site) { return Site.Rules.Op == Operation::Cas ? 2 : 1; }

auto placeOf(const SiteInfo &Site) {
  return std::tuple(Site.Where.File, Site.Where.Line, Site.Where.Column, Site.Offered);
}

bool isSame(std::span<const SiteInfo> A, std::span<const SiteInfo> B) {
  return std::ranges::equal(A, B, [](const SiteInfo &X, const SiteInfo &Y) {
    return X.Rules.Op == Y.Rules.Op && X.Rules.Written == Y.Rules.Written && X.Object == Y.Object;
  });
}

void pin(std::span<SiteInfo> Sites, const std::string &Obstacle) {
  for (SiteInfo &Site : Sites) {
    if (Site.Rules.Pinned) continue;
    Site.Rules.Pinned = true;
    Site.Obstacle = Obstacle;
    Site.Rewrites.clear();
  }
}

void merge(SiteInfo &Known, const SiteInfo &Again) {
  if (Again.Rules.Pinned) pin({&Known, 1}, Again.Obstacle);
  Known.Size = std::max(Known.Size, Again.Size);
  Known.InTemplate |= Again.InTemplate;
  if (!Known.Rmw) Known.Rmw = Again.Rmw;
}

} // namespace

std::vector<SiteId> shareSites(std::vector<SiteInfo> &All, const std::vector<SiteInfo> &Added) {
  const size_t NumKnown = All.size();
  const auto At = [&](size_t Index) { return std::span(All).subspan(Index, widthOf(All[Index])); };
  std::multimap<decltype(placeOf(All[0])), size_t> Unmatched;
  for (size_t Index = 0; Index < NumKnown; Index += widthOf(All[Index]))
    Unmatched.emplace(placeOf(All[Index]), Index);

  std::vector<SiteId> Numbers;
  while (Numbers.size() < Added.size()) {
    const auto Next = std::span(Added).subspan(Numbers.size(), widthOf(Added[Numbers.size()]));
    const auto [First, End] = Unmatched.equal_range(placeOf(Next[0]));
    const auto Match =
        std::find_if(First, End, [&](const auto &Entry) { return isSame(At(Entry.second), Next); });
    const size_t Index = Match == End ? All.size() : Match->second;
    if (Match == End)
      All.insert(All.end(), Next.begin(), Next.end());
    else
      Unmatched.erase(Match);
    for (size_t Part = 0; Part < Next.size(); ++Part) {
      merge(All[Index + Part], Next[Part]);
      if (Part != 0) All[Index + Part].Rules.Success = SiteId(Index);
      Numbers.push_back(SiteId(Index + Part));
    }
  }

  // One edit would change both the old site and the new one.
  const std::string Differs = "this operation differs with NDEBUG";
  for (size_t Index = NumKnown; Index < All.size(); Index += widthOf(All[Index]))
    for (auto [It, End] = Unmatched.equal_range(placeOf(All[Index])); It != End; ++It) {
      pin(At(Index), Differs);
      pin(At(It->second), Differs);
    }
  return Numbers;
}

} // namespace unfence
