// The reference counts of `std::shared_ptr` and `std::stop_token`. Only the last owner acquires.
//
// These replace inline functions of libstdc++, in which every change of a count synchronises, and
// which read both counts with one atomic load.
#include "runtime/stdlib/Support.h"

using unfence::support::dropReference;

/// libstdc++'s `_Sp_counted_base`. Its header would define the same symbols as this file.
struct ControlBlock {
  virtual ~ControlBlock() = default;
  virtual void destroyObject() noexcept = 0;
  virtual void destroyBlock() noexcept = 0;

  int Owners;
  int Observers; ///< The weak pointers, and one for all the owners.
};

#define CONTROL_BLOCK "St16_Sp_counted_baseILN9__gnu_cxx12_Lock_policyE2EE"

long numOwners(ControlBlock *) __asm__("_ZNK" CONTROL_BLOCK "16_M_get_use_countEv");
long numOwners(ControlBlock *Block) { return __atomic_load_n(&Block->Owners, __ATOMIC_RELAXED); }

void addOwner(ControlBlock *) __asm__("_ZN" CONTROL_BLOCK "15_M_add_ref_copyEv");
void addOwner(ControlBlock *Block) { __atomic_fetch_add(&Block->Owners, 1, __ATOMIC_RELAXED); }

bool tryAddOwner(ControlBlock *) __asm__("_ZN" CONTROL_BLOCK "23_M_add_ref_lock_nothrowEv");
bool tryAddOwner(ControlBlock *Block) {
  for (;;) {
    int Seen = static_cast<int>(numOwners(Block));
    if (Seen == 0) return false;
    if (__atomic_compare_exchange_n(&Block->Owners, &Seen, Seen + 1, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED))
      return true;
  }
}

void addObserver(ControlBlock *) __asm__("_ZN" CONTROL_BLOCK "15_M_weak_add_refEv");
void addObserver(ControlBlock *Block) {
  __atomic_fetch_add(&Block->Observers, 1, __ATOMIC_RELAXED);
}

void dropObserver(ControlBlock *) __asm__("_ZN" CONTROL_BLOCK "15_M_weak_releaseEv");
void dropObserver(ControlBlock *Block) {
  if (dropReference(&Block->Observers)) Block->destroyBlock();
}

void dropOwner(ControlBlock *) __asm__("_ZN" CONTROL_BLOCK "10_M_releaseEv");
void dropOwner(ControlBlock *Block) {
  if (!dropReference(&Block->Owners)) return;
  Block->destroyObject();
  dropObserver(Block);
}

/// The count is the first member of the state, whose destructor is trivial.
void dropStopState(uint32_t *) __asm__("_ZNSt10stop_token13_Stop_state_t20_M_release_ownershipEv");
void dropStopState(uint32_t *State) {
  if (dropReference(State)) ::operator delete(State);
}
