// The runtime's entry points that the headers for objects and observations build on.
#ifndef UNFENCE_DETAIL_PRIMITIVES_HPP
#define UNFENCE_DETAIL_PRIMITIVES_HPP

#include <cstdint>

namespace unfence::detail {

__extension__ using wide = unsigned __int128;

enum failure : std::uint32_t { assertion_failure = 0, unsupported_failure = 2, size_failure = 3 };
enum observed : std::uint32_t { observed_datum, observed_possible, observed_side };

} // namespace unfence::detail

extern "C" {
[[noreturn]] void __unfence_fail(std::uint32_t kind, const char *message);
void __unfence_assume(std::uint32_t condition);
std::uint32_t __unfence_choose(std::uint32_t count);
void __unfence_lock(void *word);
std::uint32_t __unfence_try_lock(void *word);
void __unfence_unlock(void *word);

/// Records a value under a label. `kind` is an `observed`.
void __unfence_observe(std::uint32_t kind, const char *label, std::int64_t value);
/// A relaxed load and compare-exchange of 16 bytes through which not even fences synchronise.
unfence::detail::wide __unfence_state_load(void *state);
std::uint32_t __unfence_state_swap(void *state, std::uint64_t old_low, std::uint64_t old_high,
                                   std::uint64_t low, std::uint64_t high);
}

#endif
