// The value of an atomic.
#ifndef UNFENCE_CHECKER_BASE_VALUE_H
#define UNFENCE_CHECKER_BASE_VALUE_H

namespace unfence {

/// The bytes of an atomic, zero-extended.
using Value = unsigned __int128;

} // namespace unfence

#endif
