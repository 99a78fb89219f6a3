// Proposes the cheapest assignment of orders that no counterexample has ruled out.
#ifndef UNFENCE_CHECKER_SEARCH_ORDERSOLVER_H
#define UNFENCE_CHECKER_SEARCH_ORDERSOLVER_H

#include "checker/base/Order.h"

#include <functional>
#include <vector>

namespace unfence {

class OrderSolver {
public:
  /// Each site ranges from its floor to its ceiling, which together obey the rules of the language.
  OrderSolver(std::vector<Site> Sites, Assignment Floor, Assignment Ceiling);

  /// By instruction cost first and by strength second.
  [[nodiscard]] Assignment cheapest() const;

  /// `Refutes` holds for `Failed`, and once false stays false as orders get stronger. Rules out
  /// as much as it can. Returns false if even the ceiling is refuted.
  [[nodiscard]] bool learn(const Assignment &Failed,
                           const std::function<bool(const Assignment &)> &Refutes);

  /// Returns whether the site was not yet held there.
  bool hold(SiteId Id, MemoryOrder Order);

  /// Proposes nothing weaker for the site, though no counterexample says so. Returns whether that
  /// is news.
  bool withhold(SiteId Id, MemoryOrder AtLeast);

  [[nodiscard]] const Assignment &ceiling() const { return Ceiling; }
  /// The orders in a site's range that are weaker than this one, with none in between.
  [[nodiscard]] std::vector<MemoryOrder> stepsBelow(SiteId Id, MemoryOrder Order) const;

  /// Strengthens success orders until they cover their failure orders.
  void coverFailureOrders(Assignment &Orders) const;

private:
  [[nodiscard]] std::vector<MemoryOrder> choices(size_t Index) const;
  /// Whether this failure order must be no stronger than its success order.
  [[nodiscard]] bool isBoundBySuccess(size_t Index) const;

  std::vector<Site> Sites;
  Assignment Floor, Ceiling, Withheld;
  /// Each fails, as does everything weaker.
  std::vector<Assignment> Refuted;
};

} // namespace unfence

#endif
