// Throwing and catching, as the Itanium C++ ABI lays them out. The native unwinder and personality
// routine do the searching, but all state lives here, in memory that the runtime can rewind.
#include "runtime/stdlib/Support.h"

#include <exception>
#include <typeinfo>
#include <unwind.h>

using namespace unfence::support;

/// The linker's bounds of the program's code.
extern "C" __attribute__((visibility("hidden"))) const char __ehdr_start[], __etext[];

namespace {

constexpr uint64_t PrimaryClass = 0x474e5543432b2b00; // "GNUCC++\0"
/// One more throw of an object that an `exception_ptr` holds.
constexpr uint64_t DependentClass = PrimaryClass | 1;
constexpr uint64_t ThreadExitClass = 0;

/// Comes just before the thrown object. The personality routine fixes the layout from the union on.
struct Header {
  alignas(16) long References;
  void (*FinishThread)();
  union {
    const std::type_info *Type;
    void *PrimaryObject;
  };
  void (*Destroy)(void *);
  void (*OnUnexpected)();
  void (*OnTerminate)();
  Header *NextCaught;
  int Handlers; ///< Negative while the exception is being rethrown.
  int SwitchValue;
  const void *ActionRecord;
  const void *LanguageData;
  void *LandingPad;
  void *AdjustedObject;
  _Unwind_Exception Unwind;
};
static_assert(offsetof(Header, Unwind) - offsetof(Header, Type) == 80);
static_assert(offsetof(Header, Unwind) + sizeof(_Unwind_Exception) == sizeof(Header));

UNFENCE_SLOT Header *Caught;
UNFENCE_SLOT int NumUncaught;

Header *headerOfObject(void *Object) { return static_cast<Header *>(Object) - 1; }
Header *headerOfUnwind(void *Unwind) {
  return headerOfObject(static_cast<_Unwind_Exception *>(Unwind) + 1);
}

void *objectOf(Header *Thrown) {
  return Thrown->Unwind.exception_class == DependentClass ? Thrown->PrimaryObject : Thrown + 1;
}

Header *allocateHeader(size_t ObjectSize, uint64_t Class) {
  auto *New = static_cast<Header *>(__unfence_alloc(sizeof(Header) + ObjectSize, alignof(Header)));
  __builtin_memset(New, 0, sizeof(Header));
  New->OnUnexpected = New->OnTerminate = std::terminate;
  New->Unwind.exception_class = Class;
  return New;
}

void retain(void *Object) {
  __atomic_fetch_add(&headerOfObject(Object)->References, 1, __ATOMIC_RELAXED);
}

void release(void *Object) {
  Header *Primary = headerOfObject(Object);
  if (!dropReference(&Primary->References)) return;
  if (Primary->Destroy) Primary->Destroy(Object);
  __unfence_free(Primary);
}

/// Native code is about to write these fields with no hook, so the runtime must save them now.
void announceNativeWrites(Header *Thrown) {
  const auto Announce = [](void *Begin, void *End) {
    __unfence_write(Begin, static_cast<char *>(End) - static_cast<char *>(Begin),
                    unfence::abi::CallerPoint);
  };
  Announce(&Thrown->SwitchValue, &Thrown->Unwind);
  Announce(&Thrown->Unwind.private_1, Thrown + 1);
}

_Unwind_Reason_Code stopOutsideProgram(int, _Unwind_Action Actions, _Unwind_Exception_Class,
                                       _Unwind_Exception *Unwind, _Unwind_Context *Frame, void *) {
  const uintptr_t Start = reinterpret_cast<uintptr_t>(__ehdr_start);
  const uintptr_t Size = reinterpret_cast<uintptr_t>(__etext) - Start;
  if (Actions & _UA_END_OF_STACK || _Unwind_GetIP(Frame) - Start > Size)
    headerOfUnwind(Unwind)->FinishThread();
  return _URC_NO_REASON;
}

[[noreturn]] void raise(Header *Thrown) {
  announceNativeWrites(Thrown);
  if (Thrown->Unwind.exception_class == ThreadExitClass) {
    _Unwind_ForcedUnwind(&Thrown->Unwind, stopOutsideProgram, nullptr);
    unsupported("a thread's exit through frames that cannot be unwound");
  }
  ++NumUncaught;
  _Unwind_RaiseException(&Thrown->Unwind);
  const std::type_info &Type = *headerOfObject(objectOf(Thrown))->Type;
  void *Base = objectOf(Thrown);
  if (typeid(std::exception).__do_catch(&Type, &Base, 1))
    fail("uncaught exception: ", static_cast<const std::exception *>(Base)->what());
  fail("uncaught exception");
}

} // namespace

void unfence::support::unwindThread(void (*Finish)()) {
  Header *Exit = allocateHeader(0, ThreadExitClass);
  Exit->FinishThread = Finish;
  raise(Exit);
}

namespace __cxxabiv1 {
extern "C" {

void *__cxa_allocate_exception(size_t Size) noexcept {
  return allocateHeader(Size, PrimaryClass) + 1;
}
void __cxa_free_exception(void *Object) noexcept { __unfence_free(headerOfObject(Object)); }

__cxa_refcounted_exception *__cxa_init_primary_exception(void *Object, std::type_info *Type,
                                                         void (*Destroy)(void *)) noexcept {
  Header *Primary = headerOfObject(Object);
  Primary->Type = Type;
  Primary->Destroy = Destroy;
  return reinterpret_cast<__cxa_refcounted_exception *>(Primary);
}

[[noreturn]] void __cxa_throw(void *Object, std::type_info *Type, void (*Destroy)(void *)) {
  __cxa_init_primary_exception(Object, Type, Destroy);
  headerOfObject(Object)->References = 1;
  raise(headerOfObject(Object));
}

[[noreturn]] void __cxa_rethrow() {
  if (!Caught) fail("rethrow with no exception being handled");
  Caught->Handlers = -Caught->Handlers;
  raise(Caught);
}

void *__cxa_get_exception_ptr(void *Unwind) noexcept {
  return headerOfUnwind(Unwind)->AdjustedObject;
}

void *__cxa_begin_catch(void *Unwind) noexcept {
  Header *Thrown = headerOfUnwind(Unwind);
  Thrown->Handlers = __builtin_abs(Thrown->Handlers) + 1;
  if (Thrown != Caught) {
    Thrown->NextCaught = Caught;
    Caught = Thrown;
  }
  if (Thrown->Unwind.exception_class != ThreadExitClass) --NumUncaught;
  return Thrown->AdjustedObject;
}

void __cxa_end_catch() {
  Header *Thrown = Caught;
  const bool Rethrown = Thrown->Handlers < 0;
  Thrown->Handlers += Rethrown ? 1 : -1;
  if (Thrown->Handlers != 0) return;
  Caught = Thrown->NextCaught;
  if (Rethrown) return;
  if (Thrown->Unwind.exception_class == ThreadExitClass)
    fail("a handler caught the thread's exit and did not rethrow it");
  void *Object = objectOf(Thrown);
  if (Thrown->Unwind.exception_class == DependentClass) __unfence_free(Thrown);
  release(Object);
}

[[noreturn]] void __cxa_call_unexpected(void *) { fail("an exception broke a specification"); }
[[noreturn]] void __cxa_pure_virtual() { fail("call of a pure virtual function"); }
[[noreturn]] void __cxa_deleted_virtual() { fail("call of a deleted virtual function"); }

} // extern "C"
} // namespace __cxxabiv1

namespace std {

void terminate() noexcept { fail("std::terminate was called"); }
int uncaught_exceptions() noexcept { return NumUncaught; }
bool uncaught_exception() noexcept { return NumUncaught != 0; }

exception_ptr::exception_ptr(void *Object) noexcept : _M_exception_object(Object) { _M_addref(); }

void exception_ptr::_M_addref() noexcept {
  if (_M_exception_object) retain(_M_exception_object);
}

void exception_ptr::_M_release() noexcept {
  if (_M_exception_object) release(_M_exception_object);
  _M_exception_object = nullptr;
}

exception_ptr current_exception() noexcept {
  if (!Caught || Caught->Unwind.exception_class == ThreadExitClass) return {};
  return exception_ptr(objectOf(Caught));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the standard's signature.
void rethrow_exception(exception_ptr Pointer) {
  if (!Pointer) fail("rethrow of a null std::exception_ptr");
  Header *Dependent = allocateHeader(0, DependentClass);
  Dependent->PrimaryObject = Pointer._M_exception_object;
  retain(Dependent->PrimaryObject);
  raise(Dependent);
}

} // namespace std
