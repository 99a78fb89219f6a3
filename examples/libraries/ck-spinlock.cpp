// Concurrency Kit's exchange lock (libck-dev), through its port to the compiler's builtins. That
// port loads and stores through `volatile`, so this needs `--volatile-as-relaxed`.
#include <unfence/unfence.hpp>

#define CK_USE_CC_BUILTINS 1
// As configured for x86, most of its fences only stop the compiler.
#ifndef AS_CONFIGURED
#define CK_MD_RMO
#endif
#include <spinlock/fas.h>

UNFENCE_CHECK(ck_spinlock) {
  return unfence::library<ck_spinlock_fas>()
      .op("lock", [](ck_spinlock_fas &lock) { ck_spinlock_fas_lock(&lock); })
      .op("try_lock", [](ck_spinlock_fas &lock) { return ck_spinlock_fas_trylock(&lock); })
      .op("unlock", [](ck_spinlock_fas &lock) { ck_spinlock_fas_unlock(&lock); })
      .refines(unfence::spec::mutex());
}
