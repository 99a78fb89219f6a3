// Finds a spec by its name.
#include "checker/Spec.h"

#include "checker/specs/Collection.h"

namespace unfence {

SpecOrError makeSpec(const LibraryInfo &Library, const SequentialRunner &Run) {
  if (Library.Spec == "queue" || Library.Spec == "stack" || Library.Spec == "bag")
    return makeCollectionSpec(Library, Run);
  if (Library.Spec.empty())
    return UsageError{"it names no spec; end it with .refines(unfence::spec::queue()) or the like"};
  return UsageError{"there is no spec '" + Library.Spec + "'"};
}

} // namespace unfence
