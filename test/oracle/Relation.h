// Binary relations on at most 64 events, with the operators of the RC11 paper.
#ifndef UNFENCE_TEST_ORACLE_RELATION_H
#define UNFENCE_TEST_ORACLE_RELATION_H

#include <array>
#include <bit>
#include <cstdint>

namespace unfence::oracle {

constexpr unsigned MaxSize = 64;
using Set = uint64_t;
constexpr Set Everything = ~Set(0);
constexpr Set only(unsigned Element) { return Set(1) << Element; }

class Relation {
public:
  explicit Relation(unsigned Size) : Size(Size) {}

  [[nodiscard]] bool has(unsigned A, unsigned B) const { return Rows[A] & only(B); }
  void add(unsigned A, unsigned B) { Rows[A] |= only(B); }
  void addAll(unsigned A, Set To) { Rows[A] |= To; }

  friend Relation operator|(Relation A, const Relation &B) {
    for (unsigned I = 0; I < A.Size; ++I) A.Rows[I] |= B.Rows[I];
    return A;
  }
  friend Relation operator&(Relation A, const Relation &B) {
    for (unsigned I = 0; I < A.Size; ++I) A.Rows[I] &= B.Rows[I];
    return A;
  }
  friend Relation operator-(Relation A, const Relation &B) {
    for (unsigned I = 0; I < A.Size; ++I) A.Rows[I] &= ~B.Rows[I];
    return A;
  }
  /// `A ; B`
  friend Relation operator*(const Relation &A, const Relation &B) {
    Set Domain = 0;
    for (unsigned I = 0; I < B.Size; ++I) Domain |= Set(B.Rows[I] != 0) << I;
    Relation C(A.Size);
    for (unsigned I = 0; I < A.Size; ++I)
      for (Set Via = A.Rows[I] & Domain; Via; Via &= Via - 1)
        C.Rows[I] |= B.Rows[std::countr_zero(Via)];
    return C;
  }

  /// `[From] ; R ; [To]`
  [[nodiscard]] Relation between(Set From, Set To) const {
    Relation R(Size);
    for (unsigned I = 0; I < Size; ++I) R.Rows[I] = From & only(I) ? Rows[I] & To : 0;
    return R;
  }
  /// `R?`
  [[nodiscard]] Relation orSame() const {
    Relation R = *this;
    for (unsigned I = 0; I < Size; ++I) R.add(I, I);
    return R;
  }
  /// `R+`
  [[nodiscard]] Relation closure() const {
    Relation R = *this;
    for (unsigned I = Size; I-- > 0;)
      for (Set Done = 0, Left = 0; (Left = R.Rows[I] & ~Done) != 0; Done |= Left & -Left)
        R.Rows[I] |= R.Rows[std::countr_zero(Left)];
    return R;
  }
  [[nodiscard]] Relation inverse() const {
    Relation R(Size);
    for (unsigned I = 0; I < Size; ++I)
      for (Set To = Rows[I]; To; To &= To - 1) R.add(std::countr_zero(To), I);
    return R;
  }

  [[nodiscard]] Set range() const {
    Set All = 0;
    for (const Set Row : Rows) All |= Row;
    return All;
  }
  [[nodiscard]] bool isEmpty() const { return Rows == decltype(Rows){}; }
  [[nodiscard]] bool isIrreflexive() const {
    for (unsigned I = 0; I < Size; ++I)
      if (has(I, I)) return false;
    return true;
  }
  [[nodiscard]] bool isAcyclic() const { return closure().isIrreflexive(); }

private:
  std::array<Set, MaxSize> Rows{};
  unsigned Size;
};

} // namespace unfence::oracle

#endif
