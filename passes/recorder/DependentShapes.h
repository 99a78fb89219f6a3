// What an expression in a template may do, as far as its form shows.
#ifndef UNFENCE_PASSES_RECORDER_DEPENDENTSHAPES_H
#define UNFENCE_PASSES_RECORDER_DEPENDENTSHAPES_H

#include "clang/AST/Expr.h"

namespace unfence {

/// Whether it names a member of an object whose type is a template parameter.
bool isMemberOfParameter(const clang::Expr &E);

/// The operand of `*x` or `x[i]`, and that operator. Null for anything else.
std::pair<const clang::Expr *, clang::OverloadedOperatorKind> containerOf(const clang::Expr &E);

/// Whether it may read an atomic without naming it: an element, or a local reference. What a
/// parameter points to is left out, since that could be any atomic at all.
bool mayBeElement(const clang::Expr &E);

} // namespace unfence

#endif
