// The C and C++ allocation functions. None fails for lack of memory.
#include "runtime/stdlib/Support.h"

#include <errno.h>
#include <new>

constexpr size_t DefaultAlignment = __STDCPP_DEFAULT_NEW_ALIGNMENT__;
constexpr size_t PageSize = 4096;

static void *allocate(size_t Size, size_t Alignment = DefaultAlignment) {
  return __unfence_malloc(Size, Alignment < DefaultAlignment ? DefaultAlignment : Alignment);
}

static void *allocate(size_t Size, std::align_val_t Alignment) {
  return allocate(Size, static_cast<size_t>(Alignment));
}

static void release(void *Block) {
  if (Block) __unfence_free(Block);
}

static void *nullWith(int Error) {
  unfence::support::failWith(Error);
  return nullptr;
}

static bool isPowerOfTwo(size_t Value) { return Value != 0 && (Value & (Value - 1)) == 0; }

extern "C" {

void *malloc(size_t Size) { return allocate(Size); }
void free(void *Block) { release(Block); }
void *valloc(size_t Size) { return allocate(Size, PageSize); }
size_t malloc_usable_size(void *Block) { return Block ? __unfence_alloc_size(Block) : 0; }

void *calloc(size_t Count, size_t Each) {
  size_t Size = 0;
  if (__builtin_mul_overflow(Count, Each, &Size)) return nullWith(ENOMEM);
  return __builtin_memset(allocate(Size), 0, Size);
}

/// Always moves, so that every stale pointer shows.
void *realloc(void *Old, size_t Size) {
  if (!Old) return allocate(Size);
  const size_t OldSize = __unfence_alloc_size(Old);
  __unfence_note("realloc always moves its block");
  void *New = nullptr;
  if (Size != 0) New = __builtin_memcpy(allocate(Size), Old, OldSize < Size ? OldSize : Size);
  __unfence_free(Old);
  return New;
}

void *reallocarray(void *Old, size_t Count, size_t Each) {
  size_t Size = 0;
  return __builtin_mul_overflow(Count, Each, &Size) ? nullWith(ENOMEM) : realloc(Old, Size);
}

void *aligned_alloc(size_t Alignment, size_t Size) {
  return isPowerOfTwo(Alignment) ? allocate(Size, Alignment) : nullWith(EINVAL);
}
void *memalign(size_t Alignment, size_t Size) { return aligned_alloc(Alignment, Size); }

int posix_memalign(void **Result, size_t Alignment, size_t Size) {
  if (!isPowerOfTwo(Alignment) || Alignment < sizeof(void *)) return EINVAL;
  *Result = allocate(Size, Alignment);
  return 0;
}

} // extern "C"

const std::nothrow_t std::nothrow{};

// A program may replace the first four. The standard has the rest call those.
using std::align_val_t;
using std::nothrow_t;
void *operator new(size_t Size) { return allocate(Size); }
void *operator new(size_t Size, align_val_t Alignment) { return allocate(Size, Alignment); }
void operator delete(void *Block) noexcept { release(Block); }
void operator delete(void *Block, align_val_t) noexcept { release(Block); }

void *operator new[](size_t Size) { return operator new(Size); }
void *operator new[](size_t Size, align_val_t Alignment) { return operator new(Size, Alignment); }
void operator delete[](void *Block) noexcept { operator delete(Block); }
void operator delete[](void *Block, align_val_t A) noexcept { operator delete(Block, A); }

void operator delete(void *Block, size_t) noexcept { operator delete(Block); }
void operator delete[](void *Block, size_t) noexcept { operator delete[](Block); }
void operator delete(void *Block, size_t, align_val_t A) noexcept { operator delete(Block, A); }
void operator delete[](void *Block, size_t, align_val_t A) noexcept { operator delete[](Block, A); }

template <typename Allocation> static void *nullOnThrow(Allocation Allocate) noexcept {
  try {
    return Allocate();
  } catch (...) {
    return nullptr;
  }
}

void *operator new(size_t Size, const nothrow_t &) noexcept {
  return nullOnThrow([=] { return operator new(Size); });
}
void *operator new[](size_t Size, const nothrow_t &) noexcept {
  return nullOnThrow([=] { return operator new[](Size); });
}
void *operator new(size_t Size, align_val_t A, const nothrow_t &) noexcept {
  return nullOnThrow([=] { return operator new(Size, A); });
}
void *operator new[](size_t Size, align_val_t A, const nothrow_t &) noexcept {
  return nullOnThrow([=] { return operator new[](Size, A); });
}
void operator delete(void *Block, const nothrow_t &) noexcept { operator delete(Block); }
void operator delete[](void *Block, const nothrow_t &) noexcept { operator delete[](Block); }
void operator delete(void *Block, align_val_t A, const nothrow_t &) noexcept {
  operator delete(Block, A);
}
void operator delete[](void *Block, align_val_t A, const nothrow_t &) noexcept {
  operator delete[](Block, A);
}
