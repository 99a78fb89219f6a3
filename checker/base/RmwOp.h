// The arithmetic that a read-modify-write can do. Instrumented code passes these numbers too.
#ifndef UNFENCE_CHECKER_BASE_RMWOP_H
#define UNFENCE_CHECKER_BASE_RMWOP_H

#include <cstdint>

namespace unfence {

enum class RmwOp : uint8_t {
  Exchange,
  Add,
  Sub,
  And,
  Nand,
  Or,
  Xor,
  Max,
  Min,
  UMax,
  UMin,
  FAdd,
  FSub,
  FMax,
  FMin,
};

} // namespace unfence

#endif
