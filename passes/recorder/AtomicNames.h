// Follows pointers and references back to the fields and variables whose atomics they refer to.
#ifndef UNFENCE_PASSES_RECORDER_ATOMICNAMES_H
#define UNFENCE_PASSES_RECORDER_ATOMICNAMES_H

#include "passes/recorder/DeclKeys.h"

namespace unfence {

/// The name of a member or function that a template leaves unresolved. Empty for anything else.
clang::DeclarationName unresolvedName(const clang::Expr &E);

/// The object of a member access, resolved or not. Null if it is not written.
const clang::Expr *objectOfMember(const clang::Expr &E);

/// A declaration stands for itself and for all that it points to, at any depth and any index, up to
/// an object of one of the user's classes. Such an object's atomics go by the names of its fields.
class AtomicNames {
public:
  AtomicNames(DeclKeys &Keys, SourceOutline &Outline) : Keys(Keys), Outline(Outline) {}

  std::vector<DeclKey> of(const clang::Expr *E);
  /// `Target` is initialised with, or assigned, the value.
  void bind(DeclKey Target, const clang::Expr *Value);
  void bindArguments(const clang::FunctionDecl &Callee, llvm::ArrayRef<const clang::Expr *> Values);
  /// Records what an assignment, call, construction or list of initialisers binds.
  void noteBindings(const clang::Expr &E);

  /// The key of the function being read. An unresolved name is `DeclKeys::derived` from it.
  DeclKey Scope = 0;

private:
  void collect(const clang::Expr *E, std::vector<DeclKey> &Names);
  void collectResult(const clang::CallExpr &Call, std::vector<DeclKey> &Names);
  void noteCall(const clang::CallExpr &Call);
  void assign(const clang::Expr *Target, const clang::Expr *Value);
  bool hasOwnFields(clang::QualType Type);
  bool mayReferToAtomic(const clang::Expr &Value);

  DeclKeys &Keys;
  SourceOutline &Outline;
};

} // namespace unfence

#endif
