// Checks of our own invariants. They stay on in release builds, since verdicts rest on them.
#ifndef UNFENCE_CHECKER_BASE_INVARIANT_H
#define UNFENCE_CHECKER_BASE_INVARIANT_H

#include <stdexcept>
#include <string>

namespace unfence {

/// Nothing catches the exception: the process ends with the message.
[[noreturn, gnu::cold]] inline void internalError(const char *What) {
  throw std::logic_error(std::string("unfence: internal error: ") + What);
}

inline void require(bool Holds, const char *What) {
  if (!Holds) [[unlikely]]
    internalError(What);
}

} // namespace unfence

#endif
