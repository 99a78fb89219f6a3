// Recognises the expressions that perform an atomic operation, by themselves or through wrappers.
#include "passes/recorder/Operations.h"

#include "clang/AST/ExprCXX.h"
#include "clang/Lex/Lexer.h"

using namespace clang;

namespace unfence {
namespace {

using Syntax = SourceOperation::Syntax;

SourceOperation operationAt(const Expr &E) {
  SourceOperation Result;
  Result.Whole = &E;
  Result.Name = E.getExprLoc();
  Result.Paths = {{E.getExprLoc()}};
  return Result;
}

SourceOperation hidden(SourceOperation Operation, unfence::Operation Op) {
  Operation.Form = Syntax::Hidden;
  Operation.Op = Op;
  return Operation;
}

/// A call of a member operator counts the object as an argument.
const Expr *argumentFor(const CallExpr &Call, unsigned Parameter) {
  unsigned Index =
      Parameter + (isa<CXXOperatorCallExpr>(Call) && isa<CXXMethodDecl>(Call.getCalleeDecl()));
  return Index < Call.getNumArgs() ? Call.getArg(Index) : nullptr;
}

std::optional<unsigned> parameterIndex(const Expr *Argument) {
  const DeclRefExpr *Reference = forwardedParameter(Argument);
  if (!Reference) return std::nullopt;
  return cast<ParmVarDecl>(Reference->getDecl())->getFunctionScopeIndex();
}

/// The operators of C on an `_Atomic` object.
std::vector<SourceOperation> ofBuiltinOperator(const Expr &E) {
  SourceOperation Result = operationAt(E);
  Result.Form = Syntax::Operator;
  Result.Op = Operation::Rmw;
  bool HasInstruction = true;
  if (const auto *Cast = dyn_cast<ImplicitCastExpr>(&E);
      Cast && Cast->getCastKind() == CK_LValueToRValue) {
    Result.Form = Syntax::Conversion;
    Result.Op = Operation::Load;
    Result.Object = Cast->getSubExpr();
    Result.Callee = "load";
    Result.Paths = {{Result.Object->IgnoreParens()->getExprLoc()}};
    if (!E.getType().getAtomicUnqualifiedType()->isScalarType())
      Result.Paths.push_back({E.getExprLoc()});
  } else if (const auto *Unary = dyn_cast<UnaryOperator>(&E);
             Unary && Unary->isIncrementDecrementOp()) {
    Result.Object = Unary->getSubExpr();
    Result.Callee = ("operator" + UnaryOperator::getOpcodeStr(Unary->getOpcode())).str();
  } else if (const auto *Binary = dyn_cast<BinaryOperator>(&E);
             Binary && Binary->isAssignmentOp()) {
    Result.Object = Binary->getLHS();
    Result.Operand = Binary->getRHS();
    Result.Callee = ("operator" + Binary->getOpcodeStr()).str();
    if (Binary->getOpcode() == BO_Assign)
      Result.Op = Operation::Store;
    else
      HasInstruction =
          operationNamed(Result.Callee) &&
          Result.Operand->IgnoreImpCasts()->getType().getAtomicUnqualifiedType()->isIntegerType();
  }
  if (!Result.Object || !Result.Object->getType()->isAtomicType()) return {};
  QualType Type = Result.Object->getType().getAtomicUnqualifiedType();
  if (Result.Op != Operation::Rmw ||
      (HasInstruction && Type->isIntegerType() && !Type->isBooleanType()))
    return {Result};
  Result.Form = Syntax::Fixed;
  Result.Obstacle = "no function that takes an order does what this operator does";
  // It may be a compare-exchange loop.
  return {Result, hidden(Result, Operation::Load), hidden(Result, Operation::Cas)};
}

std::vector<SourceOperation> ofBuiltinCall(const CallExpr &Call, SourceOperation Result) {
  StringRef Name = Result.Callee;
  if (Name.consume_front("__sync_")) {
    Result.Form = Syntax::Fixed;
    Result.Obstacle = "a __sync builtin takes no order";
    Result.Op = Name.contains("compare_and_swap") ? Operation::Cas : Operation::Rmw;
    if (Name == "synchronize") Result.Op = Operation::Fence;
    if (Name.starts_with("lock_test_and_set")) Result.Implied = MemoryOrder::Acquire;
    if (Name.starts_with("lock_release")) {
      Result.Op = Operation::Store;
      Result.Implied = MemoryOrder::Release;
    }
    // Clang has put the size after the name.
    Result.Callee = StringRef(Result.Callee).rtrim("0123456789").rtrim('_').str();
    return {Result};
  }
  std::optional<Operation> Op = Name.contains("atomic_") ? operationNamed(Name) : std::nullopt;
  if (!Op || !Call.getNumArgs()) return {};
  Result.Op = *Op;
  Result.Order = Call.getArg(Call.getNumArgs() - 1);
  return {Result};
}

std::vector<SourceOperation> ofLibraryCall(const CallExpr &Call, SourceOperation Result) {
  const FunctionDecl &Callee = *Call.getDirectCallee();
  for (const ParmVarDecl *Parameter : Callee.parameters())
    if (isOrderType(Parameter->getType()))
      (Result.Order ? Result.FailureOrder : Result.Order) =
          argumentFor(Call, Parameter->getFunctionScopeIndex());

  if (isa<CXXConversionDecl>(Callee)) Result.Callee = "load";
  if (Result.Callee == "atomic_init") return {hidden(Result, Operation::Store)};
  std::optional<Operation> Op = operationNamed(Result.Callee);
  const auto *Method = dyn_cast<CXXMethodDecl>(&Callee);
  if (!Op || (Callee.isOverloadedOperator() && !Method)) {
    if (!Result.Order || !Method) return {};
    // One of Boost's own operations.
    return {hidden(Result, Operation::Load), hidden(Result, Operation::Rmw),
            hidden(Result, Operation::Cas)};
  }
  Result.Op = *Op;
  if (isa<CXXConversionDecl>(Callee)) {
    Result.Form = Syntax::Conversion;
  } else if (const auto *Operator = dyn_cast<CXXOperatorCallExpr>(&Call)) {
    Result.Form = Syntax::Operator;
    if (Operator->isAssignmentOp()) Result.Operand = Call.getArg(1);
  } else if (!Result.Order) {
    Result.Form = Syntax::NotExplicit;
  }
  const auto *Member = dyn_cast<MemberExpr>(Call.getCallee()->IgnoreParenImpCasts());
  if (Member && !Result.Order && Member->getMemberLoc().isValid()) {
    Result.Form = Syntax::Fixed;
    Result.Obstacle = "the operator is called by its name";
  }
  if (StringRef(Result.Callee).contains("wait"))
    Result.Obstacle = "the standard library applies this order inside its own loop";
  return {Result};
}

} // namespace

std::optional<Operation> operationNamed(StringRef Name) {
  for (StringRef Prefix : {"__scoped", "__c11", "_", "_", "atomic_", "flag_"})
    Name.consume_front(Prefix);
  if (!Name.consume_back("_explicit")) Name.consume_back("_n");
  if (Name.starts_with("compare_exchange")) return Operation::Cas;
  if (Name.starts_with("fetch_") || Name.ends_with("_fetch")) return Operation::Rmw;
  return llvm::StringSwitch<std::optional<Operation>>(Name)
      .Cases("load", "test", "wait", Operation::Load)
      .Cases("store", "clear", "operator=", Operation::Store)
      .Cases("exchange", "test_and_set", "operator++", "operator--", Operation::Rmw)
      .Cases("operator+=", "operator-=", "operator&=", "operator|=", "operator^=", Operation::Rmw)
      .Case("thread_fence", Operation::Fence)
      .Default(std::nullopt);
}

const DeclRefExpr *forwardedParameter(const Expr *Argument) {
  if (!Argument) return nullptr;
  QualType Type = Argument->getType();
  for (Argument = Argument->IgnoreParens(); const auto *Cast = dyn_cast<CastExpr>(Argument);) {
    Argument = Cast->getSubExpr()->IgnoreParens();
    QualType From = Argument->getType();
    bool KeepsMeaning =
        From->getUnqualifiedDesugaredType() == Type->getUnqualifiedDesugaredType() ||
        (hasStandardValues(From) && hasStandardValues(Type));
    if (!KeepsMeaning || !From->isIntegralOrEnumerationType() || From->isBooleanType())
      return nullptr;
  }
  const auto *Reference = dyn_cast<DeclRefExpr>(Argument);
  if (!Reference || Reference->refersToEnclosingVariableOrCapture()) return nullptr;
  const auto *Parameter = dyn_cast<ParmVarDecl>(Reference->getDecl());
  bool IsPlain = Parameter && !Parameter->getType()->isReferenceType() &&
                 !isa<CXXConstructorDecl>(Parameter->getDeclContext());
  return IsPlain ? Reference : nullptr;
}

std::vector<SourceOperation> OperationFinder::operationsOf(const Expr &E) {
  if (const auto *Call = dyn_cast<CallExpr>(&E)) return ofCall(*Call);
  if (const auto *Builtin = dyn_cast<AtomicExpr>(&E)) {
    if (!operationNamed(Builtin->getOpAsString())) return {};
    return {ofBuiltin(*Builtin)};
  }
  if (isa<ImplicitCastExpr, UnaryOperator, BinaryOperator>(E)) return ofBuiltinOperator(E);
  return {};
}

SourceOperation OperationFinder::ofBuiltin(const AtomicExpr &Builtin) {
  SourceOperation Result = operationAt(Builtin);
  Result.Op = *operationNamed(Builtin.getOpAsString());
  Result.Callee = Builtin.getOpAsString();
  Result.Object = Builtin.getPtr();
  bool IsStandardMacro = Text.kindOf(Result.Name) == FileKind::AtomicHeader;
  if (IsStandardMacro && Result.Name.isMacroID()) {
    clang::SourceLocation Name = Result.Name;
    while (Text.Sources.isMacroArgExpansion(Name))
      Name = Text.Sources.getImmediateSpellingLoc(Name);
    Result.Callee = Lexer::getImmediateMacroName(Name, Text.Sources, Text.Context.getLangOpts());
    if (!StringRef(Result.Callee).ends_with("_explicit")) {
      Result.Form = Syntax::NotExplicit;
      return Result;
    }
  }
  Result.Order = Builtin.getOrder();
  if (Builtin.isCmpXChg()) Result.FailureOrder = Builtin.getOrderFail();
  return Result;
}

std::vector<SourceOperation> OperationFinder::ofCall(const CallExpr &Call) {
  SourceOperation Result = operationAt(Call);
  const FunctionDecl *Callee = Call.getDirectCallee();
  if (!Callee) return ofWrapperCall(Call, Result);
  Result.Callee = Callee->getNameAsString();
  if (const auto *Member = dyn_cast<CXXMemberCallExpr>(&Call)) {
    Result.Object = Member->getImplicitObjectArgument();
  } else if (const auto *Operator = dyn_cast<CXXOperatorCallExpr>(&Call)) {
    Result.Object = Call.getArg(0);
    Result.Name = Operator->getOperatorLoc();
  } else {
    if (Call.getNumArgs() && Call.getArg(0)->getType()->isPointerType())
      Result.Object = Call.getArg(0);
    Result.Name = Call.getCallee()->IgnoreParenImpCasts()->getExprLoc();
    if (const auto *Reference = dyn_cast<DeclRefExpr>(Call.getCallee()->IgnoreParenImpCasts()))
      Result.Name = Reference->getLocation();
  }
  if (Callee->getBuiltinID()) {
    if (Result.Callee == "__c11_atomic_thread_fence" && Result.Name.isMacroID())
      Result.Callee = "atomic_thread_fence";
    return ofBuiltinCall(Call, Result);
  }
  if (Text.kindOf(Text.Sources.getExpansionLoc(Callee->getLocation())) == FileKind::AtomicHeader)
    return ofLibraryCall(Call, Result);
  return ofWrapperCall(Call, Result);
}

std::vector<SourceOperation> OperationFinder::ofWrapperCall(const CallExpr &Call,
                                                            SourceOperation Base) {
  if (none_of(Call.arguments(),
              [](const Expr *E) { return E->getType()->isIntegralOrEnumerationType(); }))
    return {};
  Base.IsWrapper = true;
  std::vector<SourceOperation> Results;
  auto AddOpaque = [&](const Expr *Argument) {
    if (!Argument || !isOrderType(Argument->getType())) return;
    SourceOperation &Opaque = Results.emplace_back(Base);
    Opaque.Form = Syntax::Opaque;
    Opaque.Order = Argument;
    Opaque.Obstacle = "the function that takes this order does more than hand it on";
  };
  const FunctionDecl *Callee = Call.getDirectCallee();
  const Summary *Uses = Callee ? summaryOf(*Callee) : nullptr;
  if (!Uses) {
    for (const Expr *Argument : Call.arguments()) AddOpaque(Argument);
    return Results;
  }

  // The operations that are alike and take the same parameters make one site.
  std::map<std::tuple<Operation, std::optional<unsigned>, std::optional<unsigned>>, size_t> Groups;
  std::map<unsigned, unsigned> NumGroupsOf;
  for (const SourceOperation &Inner : Uses->Forwarding) {
    std::optional<unsigned> Order = parameterIndex(Inner.Order);
    std::optional<unsigned> Failure = parameterIndex(Inner.FailureOrder);
    auto [It, IsNew] = Groups.try_emplace({Inner.Op, Order, Failure}, Results.size());
    if (IsNew) {
      SourceOperation &Outer = Results.emplace_back(Base);
      Outer.Op = Inner.Op;
      Outer.Paths.clear();
      if (Order) Outer.Order = argumentFor(Call, *Order);
      if (Failure) Outer.FailureOrder = argumentFor(Call, *Failure);
      for (std::optional<unsigned> Parameter : {Order, Failure})
        if (Parameter) ++NumGroupsOf[*Parameter];
    }
    SourceOperation &Outer = Results[It->second];
    for (std::vector<clang::SourceLocation> Path : Inner.Paths) {
      Path.push_back(Call.getExprLoc());
      Outer.Paths.push_back(std::move(Path));
    }
    if (!Inner.Obstacle.empty()) Outer.Obstacle = Inner.Obstacle;
    if (Inner.Form == Syntax::Hidden || !Outer.Order || (Inner.FailureOrder && !Outer.FailureOrder))
      Outer.Form = Syntax::Hidden;
    if (Inner.Op == Operation::Cas && !Failure)
      Outer.Obstacle = "a wrapper chooses the failure order that goes with it";
  }

  const auto *Method = dyn_cast<CXXMethodDecl>(Callee);
  for (const auto &[Key, Index] : Groups)
    for (std::optional<unsigned> Parameter : {std::get<1>(Key), std::get<2>(Key)}) {
      if (!Parameter) continue;
      std::string &Obstacle = Results[Index].Obstacle;
      if (NumGroupsOf[*Parameter] > 1) Obstacle = "this order feeds several different operations";
      if (Uses->Inspected.contains(*Parameter)) Obstacle = "a wrapper inspects this order";
      if (Method && Method->isVirtual()) Obstacle = "a virtual function takes this order";
    }
  for (unsigned Parameter = 0; Parameter < Callee->getNumParams(); ++Parameter)
    if (!NumGroupsOf.contains(Parameter) &&
        (Uses->Inspected.contains(Parameter) || (Method && Method->isVirtual())))
      AddOpaque(argumentFor(Call, Parameter));
  return Results;
}

const OperationFinder::Summary *OperationFinder::summaryOf(const FunctionDecl &Function) {
  const FunctionDecl *Definition = nullptr;
  if (!Function.hasBody(Definition) || Definition->isWeak() ||
      Text.kindOf(Text.Sources.getExpansionLoc(Definition->getLocation())) != FileKind::User)
    return nullptr;
  auto [It, IsNew] = Summaries.try_emplace(Definition);
  if (IsNew) {
    Summary Result;
    std::set<const Expr *> Understood;
    summarise(Definition->getBody(), *Definition, Result, Understood);
    It->second = std::move(Result);
  }
  return It->second ? &*It->second : nullptr;
}

void OperationFinder::summarise(const Stmt *S, const FunctionDecl &Function, Summary &Result,
                                std::set<const Expr *> &Understood) {
  if (!S) return;
  auto IsOwn = [&](const DeclRefExpr *Reference) {
    return Reference && isa<ParmVarDecl>(Reference->getDecl()) &&
           Reference->getDecl()->getDeclContext() == &Function;
  };
  if (const auto *Reference = dyn_cast<DeclRefExpr>(S)) {
    if (IsOwn(Reference) && !Understood.contains(Reference))
      Result.Inspected.insert(cast<ParmVarDecl>(Reference->getDecl())->getFunctionScopeIndex());
  } else if (const auto *Cast = dyn_cast<CastExpr>(S); Cast && Cast->getCastKind() == CK_ToVoid) {
    Understood.insert(Cast->getSubExpr()->IgnoreParenImpCasts());
  } else if (const auto *E = dyn_cast<Expr>(S); E && !E->isInstantiationDependent()) {
    for (const SourceOperation &Inner : operationsOf(*E)) {
      const DeclRefExpr *Order = forwardedParameter(Inner.Order);
      const DeclRefExpr *Failure = forwardedParameter(Inner.FailureOrder);
      if (Inner.Form == Syntax::Opaque || !(IsOwn(Order) || IsOwn(Failure))) continue;
      Understood.insert({Order, Failure});
      Result.Forwarding.push_back(Inner);
    }
  }
  for (const Stmt *Child : S->children()) summarise(Child, Function, Result, Understood);
}

} // namespace unfence
