// Learns clauses from counterexamples, and has Z3 minimise cost under them.
#include "checker/search/OrderSolver.h"

#include "checker/base/Invariant.h"

#include <z3++.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace unfence {

OrderSolver::OrderSolver(std::vector<Site> Sites, Assignment Floor, Assignment Ceiling)
    : Sites(std::move(Sites)), Floor(std::move(Floor)), Ceiling(std::move(Ceiling)),
      Withheld(this->Sites.size(), MemoryOrder::Relaxed) {}

/// Weaker orders come first.
std::vector<MemoryOrder> OrderSolver::choices(size_t Index) const {
  std::vector<MemoryOrder> Result;
  for (const MemoryOrder Order : AllOrders)
    if (isAtLeast(Order, Floor[Index]) && isAtLeast(Ceiling[Index], Order) &&
        (permits(Sites[Index].Op, Order) || Order == Sites[Index].Written))
      Result.push_back(Order);
  return Result;
}

std::vector<MemoryOrder> OrderSolver::stepsBelow(SiteId Id, MemoryOrder Order) const {
  std::vector<MemoryOrder> Weaker = choices(indexOf(Id));
  std::erase_if(Weaker,
                [&](MemoryOrder Other) { return Other == Order || !isAtLeast(Order, Other); });
  std::vector<MemoryOrder> Result;
  for (const MemoryOrder Step : Weaker)
    if (std::ranges::count_if(Weaker, [&](MemoryOrder Other) { return isAtLeast(Other, Step); }) ==
        1)
      Result.push_back(Step);
  return Result;
}

bool OrderSolver::isBoundBySuccess(size_t Index) const {
  // Since C++17 the source may have a failure order that its success order does not cover.
  const std::optional<SiteId> Success = Sites[Index].Success;
  return Success && isAtLeast(Sites[indexOf(*Success)].Written, Sites[Index].Written);
}

void OrderSolver::coverFailureOrders(Assignment &Orders) const {
  for (size_t I = 0; I < Sites.size(); ++I)
    if (const std::optional<SiteId> Success = Sites[I].Success; Success && isBoundBySuccess(I))
      Orders[indexOf(*Success)] = strongerOf(Orders[indexOf(*Success)], Orders[I]);
}

bool OrderSolver::hold(SiteId Id, MemoryOrder Order) {
  const bool Changes = Floor[indexOf(Id)] != Order || Ceiling[indexOf(Id)] != Order;
  Floor[indexOf(Id)] = Ceiling[indexOf(Id)] = Order;
  return Changes;
}

bool OrderSolver::withhold(SiteId Id, MemoryOrder AtLeast) {
  require(isAtLeast(Sites[indexOf(Id)].Written, AtLeast), "more is withheld than is written");
  MemoryOrder &Least = Withheld[indexOf(Id)];
  return !isAtLeast(std::exchange(Least, strongerOf(Least, AtLeast)), AtLeast);
}

bool OrderSolver::learn(const Assignment &Failed,
                        const std::function<bool(const Assignment &)> &Refutes) {
  if (Refutes(Ceiling)) return false;
  require(Refutes(Failed), "a counterexample does not refute the orders that it was found with");
  // Most sites have no part in a counterexample, so try whole ranges at their ceiling first.
  Assignment Strongest = Failed;
  const auto Raise = [&](const auto &Self, size_t Begin, size_t End) -> void {
    Assignment Attempt = Strongest;
    for (size_t I = Begin; I < End; ++I) Attempt[I] = Ceiling[I];
    if (Attempt == Strongest || Refutes(Attempt)) {
      Strongest = Attempt;
    } else if (End - Begin > 1) {
      Self(Self, Begin, (Begin + End) / 2);
      Self(Self, (Begin + End) / 2, End);
    } else {
      for (const MemoryOrder Order : choices(Begin)) {
        if (isAtLeast(Strongest[Begin], Order) || !isAtLeast(Order, Strongest[Begin])) continue;
        Attempt[Begin] = Order;
        if (Refutes(Attempt)) Strongest[Begin] = Order;
      }
    }
  };
  Raise(Raise, 0, Sites.size());
  Refuted.push_back(Strongest);
  return true;
}

Assignment OrderSolver::cheapest() const {
  if (Floor == Ceiling) return Floor;
  z3::context Context;
  z3::optimize Problem(Context);
  // One variable for each guarantee of each site: acquire, release, seq_cst.
  std::vector<z3::expr> Bits;
  Bits.reserve(3 * Sites.size());
  for (int I = 0; I < static_cast<int>(3 * Sites.size()); ++I)
    Bits.push_back(Context.constant(Context.int_symbol(I), Context.bool_sort()));
  const auto Is = [&](size_t Index, MemoryOrder Order) {
    z3::expr_vector All(Context);
    for (unsigned Bit = 0; Bit < 3; ++Bit)
      All.push_back(bitsOf(Order) >> Bit & 1 ? Bits[3 * Index + Bit] : !Bits[3 * Index + Bit]);
    return z3::mk_and(All);
  };

  const uint64_t CostUnit = 3 * Sites.size() + 1; // More than all steps of strength together.
  for (size_t I = 0; I < Sites.size(); ++I) {
    z3::expr_vector Any(Context);
    for (const MemoryOrder Order : choices(I)) {
      if (!isAtLeast(Order, Withheld[I])) continue;
      Any.push_back(Is(I, Order));
      const uint64_t Weight =
          Sites[I].Cost[indexOf(Order)] * CostUnit + std::popcount(bitsOf(Order));
      if (Weight > 0 && Floor[I] != Ceiling[I])
        Problem.add_soft(!Any.back(), std::to_string(Weight).c_str());
    }
    Problem.add(z3::mk_or(Any));
    if (const std::optional<SiteId> Success = Sites[I].Success; Success && isBoundBySuccess(I))
      for (unsigned Bit = 0; Bit < 3; ++Bit)
        Problem.add(z3::implies(Bits[3 * I + Bit], Bits[3 * size_t(indexOf(*Success)) + Bit]));
  }
  for (const Assignment &Bad : Refuted) {
    z3::expr_vector Stronger(Context);
    for (size_t I = 0; I < Sites.size(); ++I)
      for (unsigned Bit = 0; Bit < 3; ++Bit)
        if ((bitsOf(Ceiling[I]) & ~bitsOf(Bad[I])) >> Bit & 1)
          Stronger.push_back(Bits[3 * I + Bit]);
    Problem.add(z3::mk_or(Stronger));
  }

  require(Problem.check() == z3::sat, "the solver found no assignment");
  const z3::model Solution = Problem.get_model();
  Assignment Result;
  for (size_t I = 0; I < Sites.size(); ++I) {
    unsigned Order = 0;
    for (unsigned Bit = 0; Bit < 3; ++Bit)
      Order |= unsigned(Solution.eval(Bits[3 * I + Bit], true).is_true()) << Bit;
    Result.push_back(MemoryOrder(Order));
  }
  return Result;
}

} // namespace unfence
