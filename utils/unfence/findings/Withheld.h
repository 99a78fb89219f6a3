// Says which orders stay for the sake of code that no check ran, and how to reach that code.
#ifndef UNFENCE_UTILS_FINDINGS_WITHHELD_H
#define UNFENCE_UTILS_FINDINGS_WITHHELD_H

#include "utils/unfence/findings/Report.h"

namespace unfence {

/// Some orders, and the one piece of unchecked code that is enough to keep them.
struct WithheldNote {
  const UncheckedCode *Code = nullptr;
  std::vector<size_t> Sites;
};

/// Each withheld order is in one note. The code that keeps the most orders comes first.
std::vector<WithheldNote> withheldNotes(const Report &Found);
size_t countWithheld(const Report &Found);

/// `2 orders are withheld: no check calls 'Ring::front'`.
std::string describeWithheld(const WithheldNote &Note);
/// `load on 'tail' at ring.h:12 stays acquire`.
std::string describeKept(const Report &Found, size_t Site);
/// For one site: its first cause, where that is, and how to reach it. Empty if it is not withheld.
std::string describeWithholding(const Report &Found, size_t Site);

/// One sentence on the orders that never ran beside another thread, and where they are. Empty if
/// there is none.
std::string describeUnexercised(const Report &Found);

} // namespace unfence

#endif
