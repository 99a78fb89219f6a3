// Writes a count with its thousands set off, as in `24,576`.
#ifndef UNFENCE_CHECKER_BASE_GROUPED_H
#define UNFENCE_CHECKER_BASE_GROUPED_H

#include <cstdint>
#include <string>

namespace unfence {

inline std::string grouped(uint64_t Number) {
  std::string Digits = std::to_string(Number);
  for (size_t At = Digits.size(); At > 3; At -= 3) Digits.insert(At - 3, ",");
  return Digits;
}

} // namespace unfence

#endif
