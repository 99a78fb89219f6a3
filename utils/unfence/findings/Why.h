// Says in words why an execution is wrong, and why an order is needed.
#ifndef UNFENCE_UTILS_FINDINGS_WHY_H
#define UNFENCE_UTILS_FINDINGS_WHY_H

#include "utils/unfence/findings/Report.h"

namespace unfence {

/// `data-race`, `load-buffering`.
std::string_view kindOf(const ShownExecution &Shown);

/// One line. For a reason: `release: without it pop at stack.h:31 reads 'Node::value' while push at
/// stack.h:16 writes it; pairs with acquire at stack.h:28`.
std::string headlineOf(const Report &Found, const ShownExecution &Shown);

/// One line on a site that has no `Reason`: why its order is what it is.
std::string excuseFor(const Report &Found, size_t Site);

/// `after 1,024 pushes and 1 pop`. Empty if the failure starts from a new object.
std::string describeEarlierCalls(const ViolationTrace &Failure);

/// A line for each thread of calls, then one for each ordering between them.
std::vector<std::string> describeClient(const ViolationTrace &Failure);

/// A line for each way in which the history could have been right.
std::vector<std::string> describeAllowedResults(const ViolationTrace &Failure);

/// For a violation that no order cures: a line that says so, and for a race what has to change.
std::vector<std::string> describeBeyondRepair(const Report &Found, const ViolationTrace &Failure);

} // namespace unfence

#endif
