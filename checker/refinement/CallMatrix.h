// Relations between the calls of one client, as bit matrices.
#ifndef UNFENCE_CHECKER_REFINEMENT_CALLMATRIX_H
#define UNFENCE_CHECKER_REFINEMENT_CALLMATRIX_H

#include <array>
#include <bit>
#include <cstdint>

namespace unfence {

constexpr unsigned MaxCalls = 16;

/// One bit for each call.
using CallSet = uint16_t;

constexpr CallSet only(unsigned Call) { return static_cast<CallSet>(1U << Call); }
constexpr bool has(CallSet Set, unsigned Call) { return (Set & only(Call)) != 0; }

template <typename Fn> void forEachCall(CallSet Set, Fn Visit) {
  for (unsigned Rest = Set; Rest != 0; Rest &= Rest - 1)
    Visit(static_cast<unsigned>(std::countr_zero(Rest)));
}

class CallMatrix {
public:
  [[nodiscard]] CallSet row(unsigned From) const { return Rows[From]; }
  [[nodiscard]] CallSet &row(unsigned From) { return Rows[From]; }
  [[nodiscard]] bool operator()(unsigned From, unsigned To) const { return has(Rows[From], To); }
  void add(unsigned From, unsigned To) { Rows[From] |= only(To); }
  void remove(unsigned From, unsigned To) { Rows[From] &= ~only(To); }
  [[nodiscard]] bool empty() const { return *this == CallMatrix(); }

  /// Calls `Visit(From, To)` on each edge.
  template <typename Fn> void forEachEdge(Fn Visit) const {
    for (unsigned From = 0; From < MaxCalls; ++From)
      forEachCall(Rows[From], [&](unsigned To) { Visit(From, To); });
  }

  [[nodiscard]] CallMatrix inverse() const {
    CallMatrix Result;
    forEachEdge([&](unsigned From, unsigned To) { Result.add(To, From); });
    return Result;
  }
  /// This relation followed by the other.
  [[nodiscard]] CallMatrix then(const CallMatrix &Other) const {
    CallMatrix Result;
    forEachEdge([&](unsigned From, unsigned Via) { Result.Rows[From] |= Other.Rows[Via]; });
    return Result;
  }
  [[nodiscard]] CallMatrix transitiveClosure() const {
    CallMatrix Result = *this;
    for (unsigned Via = 0; Via < MaxCalls; ++Via)
      for (CallSet &Row : Result.Rows)
        if (has(Row, Via)) Row |= Result.Rows[Via];
    return Result;
  }
  [[nodiscard]] CallMatrix without(const CallMatrix &Other) const {
    CallMatrix Result;
    for (unsigned I = 0; I < MaxCalls; ++I) Result.Rows[I] = Rows[I] & ~Other.Rows[I];
    return Result;
  }
  friend CallMatrix operator|(CallMatrix A, const CallMatrix &B) {
    for (unsigned I = 0; I < MaxCalls; ++I) A.Rows[I] |= B.Rows[I];
    return A;
  }
  friend CallMatrix operator&(CallMatrix A, const CallMatrix &B) {
    for (unsigned I = 0; I < MaxCalls; ++I) A.Rows[I] &= B.Rows[I];
    return A;
  }
  friend bool operator==(const CallMatrix &, const CallMatrix &) = default;

private:
  std::array<CallSet, MaxCalls> Rows{};
};

} // namespace unfence

#endif
