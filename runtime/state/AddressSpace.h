// Where the checked program's memory lies: an arena for each thread, and its global variables.
#ifndef UNFENCE_RUNTIME_STATE_ADDRESSSPACE_H
#define UNFENCE_RUNTIME_STATE_ADDRESSSPACE_H

#include "checker/base/Settings.h"
#include "checker/graph/VectorClock.h"
#include "runtime/abi/Abi.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace unfence {

/// Zeroed address space that costs nothing until it is touched.
class Reservation {
public:
  /// Throws `std::system_error` if the system refuses.
  explicit Reservation(size_t Size, uintptr_t Hint = 0);
  ~Reservation();
  Reservation(const Reservation &) = delete;
  Reservation &operator=(const Reservation &) = delete;

  template <typename T> [[nodiscard]] T *as() const { return static_cast<T *>(Base); }
  [[nodiscard]] uintptr_t begin() const { return reinterpret_cast<uintptr_t>(Base); }

private:
  void *Base;
  size_t Size;
};

template <typename T> T *pointerTo(uintptr_t Address) {
  return reinterpret_cast<T *>(Address); // NOLINT(performance-no-int-to-ptr)
}

constexpr uintptr_t alignUp(uintptr_t Address, uintptr_t Align) {
  return (Address + Align - 1) & ~(Align - 1);
}

/// Frames and blocks start on a multiple of this, and blocks have as large a gap between them.
constexpr uint64_t MinAlign = 16;

/// A pointer's bytes from here up are free for tags.
constexpr unsigned AddressBytes = 6;
constexpr uintptr_t withoutTag(uint64_t Word) {
  return Word & ((uint64_t(1) << 8 * AddressBytes) - 1);
}

/// Numbers the aligned 8-byte words that the program may write.
using WordId = uint32_t;

/// The parts of one thread's arena, in ascending order. A thread allocates only from its own, so
/// an address depends on nothing but what that thread has done.
struct Arena {
  uintptr_t Tls, Slots, Frames, Heap, End;
};

class AddressSpace {
public:
  /// The largest `--max-heap` and `--max-stack` for which every word has a `WordId`.
  static constexpr uint64_t MaxHeapMiB = 400, MaxStackKiB = 65536;

  AddressSpace(const abi::Module &Code, const Limits &Limit);

  [[nodiscard]] const Arena &arena(ThreadId T) const { return Arenas[indexOf(T)]; }
  [[nodiscard]] bool isInArena(uintptr_t Address) const {
    return Address - Memory.begin() < ArenaBytes;
  }
  /// For an address in an arena.
  [[nodiscard]] ThreadId ownerOf(uintptr_t Address) const {
    return ThreadId((Address - Memory.begin()) >> StrideLog);
  }

  [[nodiscard]] size_t numWords() const { return (ArenaBytes + ImageBytes) / 8; }
  [[nodiscard]] bool hasWord(uintptr_t Address) const {
    return isInArena(Address) || Address - ImageBegin < ImageBytes;
  }
  [[nodiscard]] WordId wordOf(uintptr_t Address) const {
    return (isInArena(Address) ? Address - Memory.begin() : Address - ImageBegin + ArenaBytes) / 8;
  }
  [[nodiscard]] uintptr_t addressOf(WordId Word) const {
    const uintptr_t Offset = uintptr_t(Word) * 8;
    return Offset < ArenaBytes ? Memory.begin() + Offset : ImageBegin + Offset - ArenaBytes;
  }

  /// In ascending order of address.
  [[nodiscard]] const std::vector<abi::Global> &globals() const { return Globals; }
  /// The global that holds all these bytes.
  [[nodiscard]] const abi::Global *globalAt(uintptr_t Address, size_t Size) const;
  /// Whether these bytes belong to a loaded library, as its type information does.
  [[nodiscard]] bool isInLibrary(uintptr_t Address, size_t Size) const;

private:
  unsigned StrideLog;
  size_t ArenaBytes;
  Reservation Memory;
  std::array<Arena, MaxThreads> Arenas{};
  uintptr_t ImageBegin = 0;
  size_t ImageBytes = 0;
  std::vector<abi::Global> Globals;
  std::vector<std::pair<uintptr_t, uintptr_t>> LibrarySegments;
};

} // namespace unfence

#endif
