// Records every atomic operation of a translation unit.
#ifndef UNFENCE_PASSES_RECORDER_FINDSITES_H
#define UNFENCE_PASSES_RECORDER_FINDSITES_H

#include "passes/records/SourceRecord.h"

namespace clang {
class ASTContext;
class Preprocessor;
} // namespace clang

namespace unfence {

SourceRecord findSites(clang::ASTContext &Context, clang::Preprocessor &Macros);

} // namespace unfence

#endif
