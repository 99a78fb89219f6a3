// Records every atomic operation of a translation unit.
#ifndef UNFENCE_PASSES_CLANG_SURVEY_H
#define UNFENCE_PASSES_CLANG_SURVEY_H

#include "passes/SourceRecord.h"

namespace clang {
class ASTContext;
class Preprocessor;
} // namespace clang

namespace unfence {

SourceRecord survey(clang::ASTContext &Context, clang::Preprocessor &Macros);

} // namespace unfence

#endif
