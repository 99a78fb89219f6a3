// Groups withheld orders by their cause, and puts them into words.
#include "utils/unfence/findings/Withheld.h"

#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Wording.h"

#include <algorithm>

namespace unfence {

constexpr size_t MaxPlacesNamed = 6;

std::vector<WithheldNote> withheldNotes(const Report &Found) {
  std::vector<WithheldNote> Left;
  Left.reserve(Found.Result.Unchecked.size());
  for (const UncheckedCode &Code : Found.Result.Unchecked) Left.push_back({&Code, {}});
  for (const size_t Site : Found.listedSites())
    for (const UncheckedCode *Code : Found.withheldFor(Site))
      Left[Code - Found.Result.Unchecked.data()].Sites.push_back(Site);

  std::vector<WithheldNote> Notes;
  while (true) {
    std::erase_if(Left, [](const WithheldNote &Note) { return Note.Sites.empty(); });
    if (Left.empty()) return Notes;
    const WithheldNote &Most =
        Notes.emplace_back(std::ranges::max(Left, {}, [](const WithheldNote &Note) {
          // What the runs could not reach is often why a branch was not taken.
          return std::pair(Note.Sites.size(), Note.Code->What == UncheckedCode::Kind::Size);
        }));
    for (WithheldNote &Note : Left)
      std::erase_if(Note.Sites,
                    [&](size_t Site) { return std::ranges::binary_search(Most.Sites, Site); });
  }
}

size_t countWithheld(const Report &Found) {
  return std::ranges::count_if(Found.listedSites(),
                               [&](size_t Site) { return !Found.withheldFor(Site).empty(); });
}

std::string describeWithheld(const WithheldNote &Note) {
  return counted(Note.Sites.size(), "order") + (Note.Sites.size() == 1 ? " is" : " are") +
         " withheld: " + Note.Code->Cause;
}

std::string describeKept(const Report &Found, size_t Site) {
  const SiteInfo &Info = Found.Program.Sites[Site];
  const std::string Place = fileAndLine(Info.Where);
  return describeSite(Info) + (Place.empty() ? "" : " at " + Place) +
         (Found.suggested(Site) == Info.Rules.Written ? " stays " : " goes no lower than ") +
         std::string(nameOf(Found.suggested(Site))) + (Info.Rules.Success ? " on failure" : "");
}

std::string describeWithholding(const Report &Found, size_t Site) {
  const std::vector<const UncheckedCode *> Causes = Found.withheldFor(Site);
  if (Causes.empty()) return {};
  const UncheckedCode &Code = *Causes.front();
  const std::string Place = fileAndLine(Found.frame(Code.Point).Where);
  return "withheld, because " + Code.Cause + (Place.empty() ? "" : " (" + Place + ")") + "; " +
         Code.HowToReach;
}

/// The function that never ran and that holds the site, or else the site's line.
static std::string placeOfUnexercised(const Report &Found, size_t Site) {
  const SourceLocation &Where = Found.Program.Sites[Site].Where;
  const UncheckedCode *Nearest = nullptr;
  for (const UncheckedCode &Code : Found.Result.Unchecked) {
    const SourceLocation &Start = Found.frame(Code.Point).Where;
    if (!Code.Name.empty() && Start.File == Where.File && Start.Line <= Where.Line &&
        std::ranges::count(Code.Needs, SiteId(Site), &UncheckedCode::Need::Site) != 0 &&
        (!Nearest || Found.frame(Nearest->Point).Where.Line < Start.Line))
      Nearest = &Code;
  }
  if (Nearest) return Nearest->Name;
  return Where.File.empty()
             ? "an unknown file"
             : fileAndLine({Where.File.substr(Where.File.rfind('/') + 1), Where.Line});
}

std::string describeUnexercised(const Report &Found) {
  size_t Count = 0;
  std::vector<std::string> Places;
  for (const size_t Site : Found.listedSites()) {
    if (Found.Program.Sites[Site].Untracked || Found.exercised(Site)) continue;
    ++Count;
    if (std::string Place = placeOfUnexercised(Found, Site); std::ranges::count(Places, Place) == 0)
      Places.push_back(std::move(Place));
  }
  if (Count == 0) return {};
  if (const size_t Total = Places.size(); Total > MaxPlacesNamed) {
    Places.resize(MaxPlacesNamed - 1);
    Places.push_back("and " + counted(Total - Places.size(), "more place"));
  }
  return counted(Count, "order") + " never ran beside another thread" +
         (!Found.searched() ? ""
          : Count == 1      ? ", and stays as written"
                            : ", and stay as written") +
         ": " + joined(Places, ", ");
}

} // namespace unfence
