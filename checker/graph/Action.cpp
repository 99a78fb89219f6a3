// The arithmetic of read-modify-writes.
#include "checker/graph/Action.h"

#include "checker/base/Invariant.h"

#include <bit>
#include <cmath>

namespace unfence {
namespace {

bool isFloating(RmwOp Op) { return Op >= RmwOp::FAdd; }

template <typename Float, typename Bits> Value applyFloating(RmwOp Op, Value Old, Value Operand) {
  const auto A = std::bit_cast<Float>(static_cast<Bits>(Old));
  const auto B = std::bit_cast<Float>(static_cast<Bits>(Operand));
  const Float Result = Op == RmwOp::FAdd   ? A + B
                       : Op == RmwOp::FSub ? A - B
                       : Op == RmwOp::FMax ? std::fmax(A, B)
                                           : std::fmin(A, B);
  return std::bit_cast<Bits>(Result);
}

Value applyInteger(RmwOp Op, Value Old, Value Operand, Value SignBit) {
  const bool SignedLess = (Old ^ SignBit) < (Operand ^ SignBit);
  switch (Op) {
  case RmwOp::Exchange:
    return Operand;
  case RmwOp::Add:
    return Old + Operand;
  case RmwOp::Sub:
    return Old - Operand;
  case RmwOp::And:
    return Old & Operand;
  case RmwOp::Nand:
    return ~(Old & Operand);
  case RmwOp::Or:
    return Old | Operand;
  case RmwOp::Xor:
    return Old ^ Operand;
  case RmwOp::Max:
    return SignedLess ? Operand : Old;
  case RmwOp::Min:
    return SignedLess ? Old : Operand;
  case RmwOp::UMax:
    return Old < Operand ? Operand : Old;
  case RmwOp::UMin:
    return Old < Operand ? Old : Operand;
  default:
    internalError("not an integer operation");
  }
}

} // namespace

bool isModelled(RmwOp Op, unsigned Size) {
  return Op <= RmwOp::FMin && (!isFloating(Op) || Size == sizeof(float) || Size == sizeof(double));
}

Value updatedValue(const Action &Update, Value Old) {
  if (Update.Kind == ActionKind::Cas) return Update.Operand;
  if (isFloating(Update.Op))
    return Update.Size == sizeof(float)
               ? applyFloating<float, uint32_t>(Update.Op, Old, Update.Operand)
               : applyFloating<double, uint64_t>(Update.Op, Old, Update.Operand);
  const Value SignBit = Value(1) << (Update.Size * 8 - 1);
  return applyInteger(Update.Op, Old, Update.Operand, SignBit) & (SignBit | (SignBit - 1));
}

} // namespace unfence
