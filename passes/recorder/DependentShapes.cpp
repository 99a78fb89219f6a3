// Looks only at the form of an expression, since its types are not known.
#include "passes/recorder/DependentShapes.h"

#include "clang/AST/ExprCXX.h"

using namespace clang;

namespace unfence {

bool isMemberOfParameter(const Expr &E) {
  const auto *Member = dyn_cast<CXXDependentScopeMemberExpr>(&E);
  if (!Member) return false;
  const QualType Base = Member->getBaseType().getCanonicalType();
  return isa<TemplateTypeParmType>(Base->isPointerType() ? Base->getPointeeType() : Base);
}

std::pair<const Expr *, OverloadedOperatorKind> containerOf(const Expr &E) {
  if (const auto *Unary = dyn_cast<UnaryOperator>(&E); Unary && Unary->getOpcode() == UO_Deref)
    return {Unary->getSubExpr(), OO_Star};
  if (const auto *Element = dyn_cast<ArraySubscriptExpr>(&E))
    return {Element->getLHS(), OO_Subscript};
  if (const auto *Operator = dyn_cast<CXXOperatorCallExpr>(&E))
    if (const OverloadedOperatorKind Kind = Operator->getOperator();
        Kind == OO_Subscript || (Kind == OO_Star && Operator->getNumArgs() == 1))
      return {Operator->getArg(0), Kind};
  return {nullptr, OO_None};
}

bool mayBeElement(const Expr &E) {
  const Expr *Whole = containerOf(E).first;
  const auto *Named = dyn_cast<DeclRefExpr>(Whole ? Whole->IgnoreParenImpCasts() : &E);
  if (!E.isTypeDependent() || (Named && isa<ParmVarDecl>(Named->getDecl()))) return false;
  return Whole || (Named && Named->getDecl()->getType()->isReferenceType());
}

} // namespace unfence
