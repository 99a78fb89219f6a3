// What `std::shared_ptr` needs beyond its header.
#include <memory>
#include <typeinfo>

using ControlBlock = std::_Sp_counted_base<__gnu_cxx::_S_atomic>;

/// Replaces libstdc++'s inline function, which reads both counts with one atomic load. The memory
/// model gives no meaning to atomics that overlap.
void releaseOwner(ControlBlock *) __asm__(
    "_ZNSt16_Sp_counted_baseILN9__gnu_cxx12_Lock_policyE2EE10_M_releaseEv");
void releaseOwner(ControlBlock *Block) {
  struct Layout {
    const void *VirtualTable;
    int Owners;
    int Observers;
  };
  static_assert(sizeof(Layout) == sizeof(ControlBlock));
  if (__atomic_sub_fetch(&reinterpret_cast<Layout *>(Block)->Owners, 1, __ATOMIC_ACQ_REL) == 0)
    Block->_M_release_last_use();
}

bool std::_Sp_make_shared_tag::_S_eq(const type_info &Type) noexcept {
  return Type == typeid(_Sp_make_shared_tag);
}
