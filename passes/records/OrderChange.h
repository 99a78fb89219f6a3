// The orders of one operation before and after a suggestion, for reports and saved results alike.
#ifndef UNFENCE_PASSES_RECORDS_ORDERCHANGE_H
#define UNFENCE_PASSES_RECORDS_ORDERCHANGE_H

#include "checker/base/Order.h"

#include <optional>

namespace unfence {

/// The orders of one operation. Only a compare-exchange has a failure order.
struct Orders {
  MemoryOrder Order = MemoryOrder::SeqCst;
  std::optional<MemoryOrder> Failure;

  [[nodiscard]] MemoryOrder failureOrRelaxed() const {
    return Failure.value_or(MemoryOrder::Relaxed);
  }
  [[nodiscard]] bool covers(const Orders &Other) const {
    return isAtLeast(Order, Other.Order) && isAtLeast(failureOrRelaxed(), Other.failureOrRelaxed());
  }
  friend bool operator==(const Orders &, const Orders &) = default;
};

/// A change from acquire to release both strengthens and weakens.
struct OrderChange {
  Orders From, To;

  [[nodiscard]] bool strengthens() const { return !From.covers(To); }
  [[nodiscard]] bool weakens() const { return !To.covers(From); }
};

} // namespace unfence

#endif
