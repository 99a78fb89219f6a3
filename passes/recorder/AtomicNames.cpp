// Follows pointers and references back to the fields and variables whose atomics they refer to.
#include "passes/recorder/AtomicNames.h"

#include "clang/AST/ExprCXX.h"

using namespace clang;

namespace unfence {

DeclarationName unresolvedName(const Expr &E) {
  if (const auto *Member = dyn_cast<CXXDependentScopeMemberExpr>(&E)) return Member->getMember();
  if (const auto *Scoped = dyn_cast<DependentScopeDeclRefExpr>(&E)) return Scoped->getDeclName();
  if (const auto *Overloaded = dyn_cast<OverloadExpr>(&E)) return Overloaded->getName();
  return {};
}

const Expr *objectOfMember(const Expr &E) {
  if (const auto *Member = dyn_cast<CXXDependentScopeMemberExpr>(&E))
    return Member->isImplicitAccess() ? nullptr : Member->getBase();
  if (const auto *Member = dyn_cast<UnresolvedMemberExpr>(&E))
    return Member->isImplicitAccess() ? nullptr : Member->getBase();
  const auto *Member = dyn_cast<MemberExpr>(&E);
  return Member ? Member->getBase() : nullptr;
}

bool AtomicNames::hasOwnFields(QualType Type) {
  const RecordDecl *Record = Type.isNull() ? nullptr : Type->getAsRecordDecl();
  return Record && Keys.isUsers(*Record) && !Keys.isAtomic(Type);
}

bool AtomicNames::mayReferToAtomic(const Expr &Value) {
  const QualType Type = Value.getType();
  if (Type.isNull() || hasOwnFields(Type)) return false;
  if (Value.isGLValue() || Type->isDependentType() || Type->isRecordType()) return true;
  return Type->isPointerType() && !Type->isFunctionPointerType() &&
         !hasOwnFields(Type->getPointeeType());
}

std::vector<DeclKey> AtomicNames::of(const Expr *E) {
  std::vector<DeclKey> Names;
  collect(E, Names);
  return Names;
}

void AtomicNames::collect(const Expr *E, std::vector<DeclKey> &Names) {
  if (!E) return;
  E = E->IgnoreParens();
  if (const auto *Reference = dyn_cast<DeclRefExpr>(E)) {
    if (const auto *Binding = dyn_cast<BindingDecl>(Reference->getDecl()))
      return collect(Binding->getBinding(), Names);
    Names.push_back(Keys.of(*Reference->getDecl()));
  } else if (const auto *Member = dyn_cast<MemberExpr>(E)) {
    if (!Keys.isUsers(*Member->getMemberDecl())) return collect(Member->getBase(), Names);
    Names.push_back(Keys.of(*Member->getMemberDecl()));
  } else if (const DeclarationName Name = unresolvedName(*E)) {
    Names.push_back(DeclKeys::derived(Scope, Name.getAsString()));
  } else if (const auto *Cast = dyn_cast<CastExpr>(E)) {
    const QualType From = Cast->getSubExpr()->getType();
    const bool IsPun =
        (Cast->getCastKind() == CK_BitCast && hasOwnFields(From->getPointeeType())) ||
        (Cast->getCastKind() == CK_LValueBitCast && hasOwnFields(From));
    if (IsPun || Cast->getCastKind() == CK_IntegralToPointer) return Names.push_back(UnknownDecl);
    collect(Cast->getSubExpr(), Names);
  } else if (const auto *Call = dyn_cast<CallExpr>(E)) {
    collectResult(*Call, Names);
  } else if (const auto *Element = dyn_cast<ArraySubscriptExpr>(E)) {
    collect(Element->isTypeDependent() ? Element->getLHS() : Element->getBase(), Names);
  } else if (const auto *Unary = dyn_cast<UnaryOperator>(E)) {
    collect(Unary->getSubExpr(), Names);
  } else if (const auto *Binary = dyn_cast<BinaryOperator>(E)) {
    const bool IsRight = Binary->isCommaOp() ||
                         (Binary->isAdditiveOp() && Binary->getRHS()->getType()->isPointerType());
    if (Binary->isPtrMemOp()) return Names.push_back(UnknownDecl);
    collect(IsRight ? Binary->getRHS() : Binary->getLHS(), Names);
  } else if (const auto *Choice = dyn_cast<AbstractConditionalOperator>(E)) {
    collect(Choice->getTrueExpr(), Names);
    collect(Choice->getFalseExpr(), Names);
  } else if (const auto *Builtin = dyn_cast<AtomicExpr>(E)) {
    collect(Builtin->getPtr(), Names);
  } else if (const auto *New = dyn_cast<CXXNewExpr>(E)) {
    if (New->getNumPlacementArgs()) collect(New->getPlacementArg(0), Names);
  } else if (const auto *Default = dyn_cast<CXXDefaultArgExpr>(E)) {
    collect(Default->getExpr(), Names);
  } else if (const auto *Opaque = dyn_cast<OpaqueValueExpr>(E)) {
    collect(Opaque->getSourceExpr(), Names);
  } else if (isa<CXXThisExpr, StmtExpr, VAArgExpr>(E)) {
    if (!E->isTypeDependent()) Names.push_back(UnknownDecl);
  } else {
    // A temporary, such as an `atomic_ref`, refers to whatever it is made from.
    for (const Stmt *Child : E->children())
      if (const auto *Part = dyn_cast_or_null<Expr>(Child); Part && mayReferToAtomic(*Part))
        collect(Part, Names);
  }
}

void AtomicNames::collectResult(const CallExpr &Call, std::vector<DeclKey> &Names) {
  const FunctionDecl *Callee = Call.getDirectCallee();
  const Expr *Named = Call.getCallee()->IgnoreParenImpCasts();
  if (Callee && Keys.isUsers(*Callee) && !Callee->getBuiltinID()) {
    const auto *Method = dyn_cast<CXXMethodDecl>(Callee);
    return Names.push_back(Method && Method->isVirtual() ? UnknownDecl : Keys.ofResult(*Callee));
  }
  if (!Callee && !Call.isInstantiationDependent()) return Names.push_back(UnknownDecl);
  if (!Callee) collect(Named, Names);
  // The standard library hands back a part of what it is given.
  if (const Expr *Object = objectOfMember(*Named)) return collect(Object, Names);
  if (isa<CXXOperatorCallExpr>(Call)) return collect(Call.getArg(0), Names);
  for (const Expr *Argument : Call.arguments())
    if (mayReferToAtomic(*Argument)) collect(Argument, Names);
}

void AtomicNames::bind(DeclKey Target, const Expr *Value) {
  if (!Value || !mayReferToAtomic(*Value)) return;
  for (const DeclKey Name : of(Value))
    if (Name != Target) Outline.Aliases.emplace(Target, Name);
}

void AtomicNames::bindArguments(const FunctionDecl &Callee, ArrayRef<const Expr *> Values) {
  for (auto [Index, Value] : llvm::enumerate(Values)) bind(Keys.ofParameter(Callee, Index), Value);
}

void AtomicNames::assign(const Expr *Target, const Expr *Value) {
  if (!mayReferToAtomic(*Value)) return;
  for (const DeclKey Name : of(Target)) bind(Name, Value);
  // Nothing says which pointer `*out = &atomic` sets, so any access may be to that atomic.
  const Expr *Direct = Target->IgnoreParenImpCasts();
  const auto *Variable = dyn_cast<DeclRefExpr>(Direct);
  const bool IsIndirect =
      isa<UnaryOperator>(Direct) || (Variable && Variable->getDecl()->getType()->isReferenceType());
  if (IsIndirect && Keys.isAtomic(Value->getType()->getPointeeType()))
    for (const DeclKey Name : of(Value))
      if (Name != UnknownDecl) Outline.Aliases.emplace(Name, UnknownDecl);
}

void AtomicNames::noteCall(const CallExpr &Call) {
  const FunctionDecl *Callee = Call.getDirectCallee();
  if (!Callee) return;
  ArrayRef<const Expr *> Arguments(Call.getArgs(), Call.getNumArgs());
  const Expr *Object = objectOfMember(*Call.getCallee()->IgnoreParenImpCasts());
  if (isa<CXXOperatorCallExpr>(Call) && isa<CXXMethodDecl>(Callee)) {
    Object = Arguments.front();
    Arguments = Arguments.drop_front();
  }
  if (Keys.isUsers(*Callee)) return bindArguments(*Callee, Arguments);
  if (!Object) return;
  // A container or smart pointer may keep what it is given.
  const bool IsAtomic = Keys.kindOf(*Callee) == FileKind::AtomicHeader;
  for (const Expr *Argument : Arguments) {
    const QualType Type = Argument->getType();
    if (IsAtomic ? Keys.isAtomic(Type->getPointeeType())
                 : Type->isPointerType() || Type->isRecordType())
      for (const DeclKey Name : of(Object)) bind(Name, Argument);
  }
}

void AtomicNames::noteBindings(const Expr &E) {
  if (const auto *Call = dyn_cast<CallExpr>(&E)) return noteCall(*Call);
  if (E.isInstantiationDependent()) return;
  if (const auto *Binary = dyn_cast<BinaryOperator>(&E)) {
    if (Binary->getOpcode() == BO_Assign) assign(Binary->getLHS(), Binary->getRHS());
  } else if (const auto *Construct = dyn_cast<CXXConstructExpr>(&E)) {
    if (Keys.isUsers(*Construct->getConstructor()))
      bindArguments(*Construct->getConstructor(), {Construct->getArgs(), Construct->getNumArgs()});
  } else if (const auto *List = dyn_cast<InitListExpr>(&E)) {
    if (!List->isSemanticForm() || !hasOwnFields(List->getType())) return;
    const RecordDecl *Record = List->getType()->getAsRecordDecl();
    const auto *Class = dyn_cast<CXXRecordDecl>(Record);
    unsigned Index = Class ? Class->getNumBases() : 0;
    for (const FieldDecl *Field : Record->fields())
      if (!Field->isUnnamedBitField() && Index < List->getNumInits())
        bind(Keys.of(*Field), List->getInit(Index++));
  }
}

} // namespace unfence
