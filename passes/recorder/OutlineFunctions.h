// Records what each function calls and which atomics it accesses, compiled or not.
#ifndef UNFENCE_PASSES_RECORDER_OUTLINEFUNCTIONS_H
#define UNFENCE_PASSES_RECORDER_OUTLINEFUNCTIONS_H

#include "passes/records/SourceOutline.h"

namespace clang {
class ASTContext;
} // namespace clang

namespace unfence {

SourceOutline outlineFunctions(clang::ASTContext &Context);

} // namespace unfence

#endif
