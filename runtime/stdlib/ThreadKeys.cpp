// Thread-specific data.
#include "runtime/stdlib/Support.h"

#include <limits.h>
#include <pthread.h>

using namespace unfence::support;

namespace {

constexpr unsigned MaxKeys = 64;

struct Key {
  /// Each use reads it, so that deletion races with one that does not happen before.
  bool Exists;
  /// Atomic, because a key may be deleted while a thread that has a value for it ends.
  void (*Destroy)(void *);
};

unsigned NumKeys;
Key Keys[MaxKeys];
/// Null until the thread sets a key.
UNFENCE_SLOT void **Values;

void requireExists(pthread_key_t Number) {
  if (Number >= MaxKeys || !Keys[Number].Exists)
    fail("use of a thread-specific key that was deleted or never created");
}

/// A bit for each key that has a value and a destructor.
uint64_t keysToDestroy() {
  uint64_t Found = 0;
  for (unsigned Number = 0; Number < MaxKeys; ++Number)
    if (Values[Number] && __atomic_load_n(&Keys[Number].Destroy, __ATOMIC_RELAXED))
      Found |= uint64_t{1} << Number;
  return Found;
}

} // namespace

/// Explores every order, since POSIX gives none.
void unfence::support::runKeyDestructors() {
  for (unsigned Round = 0; Values && Round < PTHREAD_DESTRUCTOR_ITERATIONS; ++Round)
    for (uint64_t Left = keysToDestroy(); Left;) {
      uint64_t Rest = Left;
      for (unsigned Skip = __unfence_choose(__builtin_popcountll(Left)); Skip > 0; --Skip)
        Rest &= Rest - 1;
      const unsigned Number = __builtin_ctzll(Rest);
      Left &= ~(uint64_t{1} << Number);
      // An earlier destructor may have cleared the value, or deleted the key.
      void *Value = Values[Number];
      const auto Destroy = __atomic_load_n(&Keys[Number].Destroy, __ATOMIC_RELAXED);
      Values[Number] = nullptr;
      if (Value && Destroy) Destroy(Value);
    }
}

extern "C" {

int pthread_key_create(pthread_key_t *Number, void (*Destroy)(void *)) noexcept {
  const unsigned New = __atomic_fetch_add(&NumKeys, 1, __ATOMIC_RELAXED);
  if (New >= MaxKeys) tooMany("more than 64 thread-specific keys");
  Keys[New] = {true, Destroy};
  *Number = New;
  return 0;
}

int pthread_key_delete(pthread_key_t Number) noexcept {
  requireExists(Number);
  Keys[Number].Exists = false;
  __atomic_store_n(&Keys[Number].Destroy, nullptr, __ATOMIC_RELAXED);
  return 0;
}

// A key's value outlives the call, so these tell the runtime that threads differ.
void *pthread_getspecific(pthread_key_t Number) noexcept {
  __unfence_self();
  requireExists(Number);
  return Values ? Values[Number] : nullptr;
}

int pthread_setspecific(pthread_key_t Number, const void *Value) noexcept {
  __unfence_self();
  requireExists(Number);
  constexpr size_t Size = MaxKeys * sizeof(void *);
  if (!Values)
    Values =
        static_cast<void **>(__builtin_memset(__unfence_alloc(Size, alignof(void *)), 0, Size));
  Values[Number] = const_cast<void *>(Value);
  return 0;
}

} // extern "C"
