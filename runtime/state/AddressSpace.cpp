// Reserves the arenas and indexes the program's globals.
#include "runtime/state/AddressSpace.h"

#include <link.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <system_error>

namespace unfence {
namespace {

constexpr size_t PageSize = 4096;
/// Asked for, not insisted on, so that heap addresses are the same in every run.
constexpr uintptr_t PreferredBase = uintptr_t(1) << 45;
/// Shifts each thread's frames and heap, lest they all compete for the same cache sets.
constexpr size_t Skew = 320;

size_t tlsBytes(const abi::Module &Code) { return alignUp(Code.TlsSize + 1, PageSize); }

size_t strideFor(const abi::Module &Code, const Limits &Limit) {
  return std::bit_ceil(tlsBytes(Code) + (Limit.MaxStackKiB << 10) + (Limit.MaxHeapMiB << 20) +
                       MaxThreads * Skew + 3 * PageSize);
}

uintptr_t beginOf(const abi::Global &G) { return reinterpret_cast<uintptr_t>(G.Address); }

/// If another machine has the place, the addresses that follow it are as predictable.
void *reserve(size_t Size, uintptr_t Hint) {
  constexpr int Flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, NumPlaces = 4;
  for (int Place = 0; Hint != 0 && Place < NumPlaces; ++Place)
    if (void *Base = mmap(pointerTo<void>(Hint + Place * (PreferredBase / NumPlaces)), Size,
                          PROT_READ | PROT_WRITE, Flags | MAP_FIXED_NOREPLACE, -1, 0);
        Base != MAP_FAILED)
      return Base;
  return mmap(nullptr, Size, PROT_READ | PROT_WRITE, Flags, -1, 0);
}

} // namespace

Reservation::Reservation(size_t Size, uintptr_t Hint) : Base(reserve(Size, Hint)), Size(Size) {
  if (Base == MAP_FAILED)
    throw std::system_error(errno, std::generic_category(),
                            "cannot reserve " + std::to_string(Size >> 20) +
                                " MiB of address space (is 'ulimit -v' set?)");
  // The use is sparse: huge pages would multiply the memory that it costs.
  madvise(Base, Size, MADV_NOHUGEPAGE);
}

Reservation::~Reservation() { munmap(Base, Size); }

AddressSpace::AddressSpace(const abi::Module &Code, const Limits &Limit)
    : StrideLog(std::countr_zero(strideFor(Code, Limit))),
      ArenaBytes(size_t(MaxThreads) << StrideLog), Memory(ArenaBytes, PreferredBase),
      Globals(Code.Globals, Code.Globals + Code.NumGlobals) {
  for (size_t T = 0; T < MaxThreads; ++T) {
    Arena &A = Arenas[T];
    A.Tls = Memory.begin() + (T << StrideLog);
    A.Slots = A.Tls + tlsBytes(Code) + T * Skew;
    A.Frames = A.Slots + PageSize;
    A.Heap = A.Frames + (Limit.MaxStackKiB << 10);
    A.End = A.Heap + (Limit.MaxHeapMiB << 20);
    if (Code.TlsSize != 0) std::memcpy(pointerTo<void>(A.Tls), Code.TlsImage, Code.TlsSize);
  }

  // Of constants that the linker merged, the largest comes last and so is the one found.
  std::ranges::sort(Globals, {},
                    [](const abi::Global &G) { return std::pair(beginOf(G), G.Size); });
  if (!Globals.empty()) {
    ImageBegin = beginOf(Globals.front()) & ~uintptr_t(7);
    for (const abi::Global &G : Globals)
      ImageBytes = std::max(ImageBytes, alignUp(beginOf(G) + G.Size, 8) + PageSize - ImageBegin);
  }
  if (numWords() > UINT32_MAX)
    throw std::system_error(ENOMEM, std::generic_category(),
                            "the program's variables are too large");

  dl_iterate_phdr(
      [](dl_phdr_info *Info, size_t, void *Self) {
        for (unsigned I = 0; I < Info->dlpi_phnum; ++I)
          if (const auto &Header = Info->dlpi_phdr[I]; Header.p_type == PT_LOAD)
            static_cast<AddressSpace *>(Self)->LibrarySegments.emplace_back(
                Info->dlpi_addr + Header.p_vaddr, Header.p_memsz);
        return 0;
      },
      this);
}

const abi::Global *AddressSpace::globalAt(uintptr_t Address, size_t Size) const {
  const auto After = std::ranges::upper_bound(Globals, Address, {}, beginOf);
  // A string may end in a shorter one that starts later.
  for (auto It = After; It != Globals.begin();) {
    --It;
    if (Address + Size <= beginOf(*It) + It->Size) return &*It;
    if (It->ReadOnly == 0) break;
  }
  return nullptr;
}

bool AddressSpace::isInLibrary(uintptr_t Address, size_t Size) const {
  return std::ranges::any_of(LibrarySegments, [&](const auto &Segment) {
    return Size <= Segment.second && Address - Segment.first <= Segment.second - Size;
  });
}

} // namespace unfence
