// The specs `queue()`, `stack()` and `bag()`.
#ifndef UNFENCE_CHECKER_SPECS_COLLECTION_H
#define UNFENCE_CHECKER_SPECS_COLLECTION_H

#include "checker/Spec.h"

namespace unfence {

[[nodiscard]] SpecOrError makeCollectionSpec(const LibraryInfo &Library,
                                             const SequentialRunner &Run);

} // namespace unfence

#endif
