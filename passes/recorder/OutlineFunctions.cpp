// Records what each function calls and which atomics it accesses, compiled or not.
#include "passes/recorder/OutlineFunctions.h"

#include "passes/recorder/AtomicNames.h"
#include "passes/recorder/DependentShapes.h"
#include "passes/recorder/MemberLookup.h"
#include "passes/recorder/Operations.h"
#include "runtime/abi/Abi.h"

#include "clang/AST/ASTLambda.h"
#include "clang/AST/RecursiveASTVisitor.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SaveAndRestore.h"

#include <deque>

using namespace clang;

namespace unfence {
namespace {

using Role = FunctionTraits::Role;

/// Whether a function of the standard library with this name may free memory.
bool mayFree(DeclarationName Name) {
  if (const IdentifierInfo *Word = Name.getAsIdentifierInfo())
    return llvm::is_contained({"free", "realloc", "munmap", "deallocate", "reset"},
                              Word->getName());
  return llvm::is_contained({OO_Delete, OO_Array_Delete}, Name.getCXXOverloadedOperator());
}

/// Without template arguments, which a constructor's name has.
std::string plainNameOf(const NamedDecl &D) {
  const std::string Name = D.getNameAsString();
  return StringRef(Name).starts_with("operator") ? Name : Name.substr(0, Name.find('<'));
}

class Outliner : public RecursiveASTVisitor<Outliner> {
public:
  explicit Outliner(ASTContext &Context)
      : Text(Context), Finder(Text), Keys(Text), Names(Keys, Result), Lookup(Keys) {
    for (const NamedDecl *Main :
         Context.getTranslationUnitDecl()->lookup(&Context.Idents.get("main")))
      DefinesMain |= Main->hasBody();
  }

  // NOLINTBEGIN(readability-identifier-naming): the visitor's base class sets these names.
  bool shouldVisitTemplateInstantiations() const { return true; }
  bool shouldVisitImplicitCode() const { return true; }
  // Nothing in these runs.
  bool TraverseTypeLoc(TypeLoc) { return true; }
  bool TraverseUnaryExprOrTypeTraitExpr(UnaryExprOrTypeTraitExpr *) { return true; }
  bool TraverseCXXNoexceptExpr(CXXNoexceptExpr *) { return true; }

  bool TraverseDecl(Decl *D) {
    if (!D || (!isa<TranslationUnitDecl>(D) && !Keys.isUsers(*D))) return true;
    const auto *Function = dyn_cast<FunctionDecl>(D);
    if (!Function) return RecursiveASTVisitor::TraverseDecl(D);
    if (const auto *Method = dyn_cast<CXXMethodDecl>(Function))
      for (const CXXMethodDecl *Base : Method->overridden_methods())
        Result.Overriders.emplace(Keys.ofBody(*Base), Keys.ofBody(*Method));
    if (!Function->doesThisDeclarationHaveABody()) return true;
    if (isLambdaCallOperator(Function)) mention(*Function);
    const llvm::SaveAndRestore Outer(Current, &Functions.emplace_back(describe(*Function)));
    const llvm::SaveAndRestore OuterScope(Names.Scope, Current->Key);
    return RecursiveASTVisitor::TraverseDecl(D);
  }

  bool VisitCXXRecordDecl(CXXRecordDecl *Class) {
    if (Class->isThisDeclarationADefinition()) Lookup.addDefinition(*Class);
    return true;
  }

  /// In a template, the loop's variable has no initialiser yet.
  bool VisitCXXForRangeStmt(CXXForRangeStmt *Loop) {
    if (const VarDecl *Element = Loop->getLoopVariable(); Element && !Element->hasInit())
      Names.bind(Keys.of(*Element), Loop->getRangeInit());
    return true;
  }

  bool VisitVarDecl(VarDecl *Variable) {
    if (Variable->hasInit() && !Variable->getType()->isArithmeticType())
      Names.bind(Keys.of(*Variable), Variable->getInit());
    return true;
  }

  bool TraverseConstructorInitializer(CXXCtorInitializer *Initialiser) {
    const Expr *Value = Initialiser->getInit();
    if (const auto *Default = dyn_cast_or_null<CXXDefaultInitExpr>(Value))
      Value = Default->getExpr();
    if (const FieldDecl *Field = Initialiser->getAnyMember(); Field && !Field->isTemplated())
      Names.bind(Keys.of(*Field), Value);
    return RecursiveASTVisitor::TraverseConstructorInitializer(Initialiser);
  }

  bool VisitReturnStmt(ReturnStmt *Return) {
    if (Current && !Current->Source->getReturnType()->isArithmeticType())
      Names.bind(Keys.ofResult(*Current->Source), Return->getRetValue());
    return true;
  }

  /// Relies on a parent being visited before its children.
  bool VisitExpr(Expr *E) {
    Names.noteBindings(*E);
    noteCallees(*E);
    if (!Current) return true;
    if (const auto *Call = dyn_cast<CallExpr>(E)) guessAlgorithm(*Call);
    if (E->isInstantiationDependent()) {
      guessAccess(*E);
    } else {
      for (const SourceOperation &Found : Finder.operationsOf(*E))
        if (Found.Form != SourceOperation::Syntax::Opaque) addAccess(Found);
    }
    return true;
  }
  // NOLINTEND(readability-identifier-naming)

  SourceOutline finish() {
    for (Draft &Function : Functions) {
      for (const DeclarationName Name : Function.Required)
        Lookup.addRequirement(*Function.Source, Name);
      for (const DeclarationName Name : Function.Unresolved) resolve(Function, Name);
      for (const auto &[Index, Call] : Function.WrapperCalls) {
        Names.Scope = Function.Key;
        Function.Accesses[Index].Names = namesThroughWrapper(Call);
      }
    }
    for (Draft &Function : Functions) {
      for (const ParmVarDecl *Parameter : Function.Source->parameters())
        if (!Parameter->getType()->isArithmeticType())
          Function.Parameters.push_back(Keys.of(*Parameter));
      llvm::sort(Function.Callees);
      Function.Callees.erase(llvm::unique(Function.Callees), Function.Callees.end());
      if (!Function.Callees.empty() || !Function.Accesses.empty() || Function.Traits.Frees ||
          Function.Traits.Is == Role::Constructor || Function.Traits.IsInstance)
        Result.Functions.push_back(std::move(Function));
    }
    return std::move(Result);
  }

private:
  struct Draft : OutlinedFunction {
    const FunctionDecl *Source = nullptr;
    llvm::SmallSetVector<DeclarationName, 4> Unresolved;
    /// Those that are members of an object whose type is a template parameter.
    llvm::SmallSetVector<DeclarationName, 4> Required;
    /// Each with its index in `Accesses`.
    std::vector<std::pair<size_t, SourceOperation>> WrapperCalls;
  };

  /// The depth is limited because a template may derive from itself.
  bool holdsAtomic(const CXXRecordDecl &Class, unsigned Depth = 6) {
    const auto Holds = [&](const auto &Part) {
      const QualType Type(Part.getType()->getBaseElementTypeUnsafe(), 0);
      if (Type->isReferenceType()) return false;
      if (Keys.isAtomic(Type)) return true;
      const CXXRecordDecl *Inner = Type->getAsCXXRecordDecl();
      if (const auto *Named = Type.getCanonicalType()->getAs<TemplateSpecializationType>())
        if (const TemplateDecl *Template = Named->getTemplateName().getAsTemplateDecl())
          Inner = dyn_cast_or_null<CXXRecordDecl>(Template->getTemplatedDecl());
      return Depth > 0 && Inner && Keys.isUsers(*Inner) && holdsAtomic(*Inner, Depth - 1);
    };
    return Class.hasDefinition() &&
           (llvm::any_of(llvm::make_pointee_range(Class.fields()), Holds) ||
            llvm::any_of(Class.bases(), Holds));
  }

  Role roleOf(const FunctionDecl &Function) {
    if (Function.isMain()) return Role::Main;
    const CXXRecordDecl *Returned = Function.getReturnType()->getAsCXXRecordDecl();
    if (Function.isImplicit() || Function.isDefaulted() ||
        (Returned && Returned->getIdentifier() && Returned->getName() == "check" &&
         !Keys.isUsers(*Returned)) ||
        (Function.getIdentifier() && Function.getName().starts_with(abi::CheckPrefix)))
      return Role::Scaffolding;
    // A copy may be of an object that other threads are using.
    if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(&Function))
      return Constructor->isCopyConstructor() && !Constructor->isReferenced() ? Role::Ordinary
                                                                              : Role::Constructor;
    return isa<CXXDestructorDecl>(Function) ? Role::Destructor : Role::Ordinary;
  }

  bool isPublic(const FunctionDecl &Function) const {
    if (!isa<CXXMethodDecl>(Function))
      return !Text.Sources.isInMainFile(Text.Sources.getExpansionLoc(Function.getLocation())) ||
             (Function.isExternallyVisible() && !DefinesMain);
    for (const Decl *D = &Function; isa<CXXMethodDecl, CXXRecordDecl>(D);
         D = cast<Decl>(D->getDeclContext())) {
      const auto *Class = dyn_cast<CXXRecordDecl>(D);
      if (D->getAccessUnsafe() == AS_private || D->getAccessUnsafe() == AS_protected ||
          (Class && (Class->isLambda() || Class->isLocalClass())))
        return false;
    }
    return true;
  }

  Draft describe(const FunctionDecl &Function) {
    Draft Made;
    Made.Source = &Function;
    Made.Key = Keys.ofBody(Function);
    Made.Name = plainNameOf(Function);
    Made.DebugName = StringRef(Made.Name).starts_with("operator") ? "operator" : Made.Name;
    Made.At = Text.positionOf(Function.getLocation());
    Made.File = Text.locationOf(Function.getLocation()).File;
    Made.LastLine = Text.positionOf(Function.getEndLoc()).Line;
    Made.IsTemplate = Function.isTemplated();
    Made.Traits.Is = roleOf(Function);
    Made.Traits.IsPublic = isPublic(Function);
    Made.Traits.IsInstance = !Made.IsTemplate && Function.isTemplateInstantiation();
    if (const auto *Method = dyn_cast<CXXMethodDecl>(&Function)) {
      const CXXRecordDecl &Class = *Method->getParent();
      Made.Name = Class.isLambda() ? "lambda" : plainNameOf(Class) + "::" + Made.Name;
      if (isa<CXXConstructorDecl, CXXDestructorDecl>(Method)) {
        Made.Traits.Class = Keys.of(Class);
        Made.Traits.ClassHoldsAtomic = holdsAtomic(Class);
      }
    }
    return Made;
  }

  void call(const FunctionDecl *Callee) {
    if (!Current || !Callee) return;
    if (Keys.isUsers(*Callee)) Current->Callees.push_back(Keys.ofBody(*Callee));
    if (!Keys.isUsers(*Callee) || Callee->isExternC())
      Current->Traits.Frees |= mayFree(Callee->getDeclName());
  }

  /// Whoever gets the function's address may pass it anything.
  void mention(const FunctionDecl &Function) {
    if (!Keys.isUsers(Function)) return call(&Function);
    for (const ParmVarDecl *Parameter : Function.parameters())
      Result.Aliases.emplace(Keys.of(*Parameter), UnknownDecl);
    // An op of a check that was not selected is as unrun as a function that no check names.
    if (Current && (Current->Traits.Is != Role::Scaffolding || isLambdaCallOperator(&Function)))
      call(&Function);
  }

  void destroy(QualType Type) {
    const CXXRecordDecl *Class = Type.isNull() ? nullptr : Type->getAsCXXRecordDecl();
    if (Class && Class->hasDefinition()) call(Class->getDestructor());
  }

  void noteCallees(const Expr &E) {
    if (const auto *Call = dyn_cast<CallExpr>(&E)) {
      Called.insert(Call->getCallee()->IgnoreParenImpCasts());
      call(Call->getDirectCallee());
    } else if (const auto *Reference = dyn_cast<DeclRefExpr>(&E)) {
      if (const auto *Function = dyn_cast<FunctionDecl>(Reference->getDecl());
          Function && !Called.contains(&E))
        mention(*Function);
    } else if (const auto *Construct = dyn_cast<CXXConstructExpr>(&E)) {
      call(Construct->getConstructor());
      destroy(Construct->getType());
    } else if (const auto *Delete = dyn_cast<CXXDeleteExpr>(&E); Delete && Current) {
      Current->Traits.Frees = true;
      if (!Delete->getArgument()->isTypeDependent()) destroy(Delete->getDestroyedType());
    } else if (const auto *Overloaded = dyn_cast<OverloadExpr>(&E)) {
      for (const NamedDecl *Candidate : Overloaded->decls())
        if (!Overloaded->getName().getCXXOverloadedOperator())
          call(Candidate->getUnderlyingDecl()->getAsFunction());
    }
    if (const DeclarationName Name = unresolvedName(E); Name && Current) {
      if (!isa<UnresolvedLookupExpr>(E)) Current->Unresolved.insert(Name);
      if (isMemberOfParameter(E)) Current->Required.insert(Name);
      Current->Traits.Frees |= mayFree(Name);
    }
  }

  void resolve(Draft &Function, DeclarationName Name) {
    const DeclKey Alias = DeclKeys::derived(Function.Key, Name.getAsString());
    for (const NamedDecl *Member : Lookup.find(*Function.Source, Name)) {
      const FunctionDecl *Callee = Member->getAsFunction();
      if (Callee) Function.Callees.push_back(Keys.of(*Callee));
      Result.Aliases.emplace(Alias, Callee ? Keys.ofResult(*Callee) : Keys.of(*Member));
    }
  }

  void addAccess(const SourceOperation &Found) {
    OutlinedAccess Access;
    Access.Op = Found.Op;
    for (const std::vector<clang::SourceLocation> &Path : Found.Paths) {
      CallPath &Positions = Access.Paths.emplace_back();
      for (const clang::SourceLocation At : Path) Positions.push_back(Text.positionOf(At));
    }
    if (Found.IsWrapper)
      Current->WrapperCalls.emplace_back(Current->Accesses.size(), Found);
    else if (Found.Op != Operation::Fence)
      Access.Names = Names.of(Found.Object);
    Current->Accesses.push_back(std::move(Access));
    OperationsAt[Found.Whole->getExprLoc()].push_back(Found);
  }

  /// Puts the arguments of this one call in the place of the wrapper's parameters.
  std::vector<DeclKey> namesThroughWrapper(const SourceOperation &Outer, unsigned Depth = 0) {
    constexpr unsigned MaxDepth = 8;
    if (Outer.Op == Operation::Fence) return {};
    if (!Outer.IsWrapper) return Names.of(Outer.Object);
    if (Depth == MaxDepth) return {UnknownDecl};
    std::set<DeclKey> Found;
    for (const std::vector<clang::SourceLocation> &Path : Outer.Paths)
      if (auto It = OperationsAt.find(Path[Path.size() - 2]); It != OperationsAt.end())
        for (const SourceOperation &Inner : It->second)
          for (const DeclKey Name : namesThroughWrapper(Inner, Depth + 1)) Found.insert(Name);
    const auto &Call = *cast<CallExpr>(Outer.Whole);
    const FunctionDecl &Wrapper = *Call.getDirectCallee();
    if (!isa<CXXOperatorCallExpr>(Call) && Call.getNumArgs() == Wrapper.getNumParams())
      for (unsigned Index = 0; Index < Call.getNumArgs(); ++Index)
        if (Found.erase(Keys.ofParameter(Wrapper, Index)))
          for (const DeclKey Name : Names.of(Call.getArg(Index))) Found.insert(Name);
    return {Found.begin(), Found.end()};
  }

  void guess(Operation Op, const Expr *Object) {
    if (!Object) return;
    Guessed.insert(Object->IgnoreParenImpCasts());
    Current->Accesses.push_back({Op, Names.of(Object), {}});
    if (const auto [Whole, Operator] = containerOf(*Object->IgnoreParenImpCasts()); Whole)
      addOverload(*Whole, Operator);
  }

  /// The latest access may be to whatever this operator returns, if the operand's class has one.
  void addOverload(const Expr &Operand, OverloadedOperatorKind Operator) {
    const QualType Type = Operand.getType();
    if (!Operand.isTypeDependent() || Type->isPointerType() || Type->isArrayType()) return;
    const DeclarationName Name = Text.Context.DeclarationNames.getCXXOperatorName(Operator);
    Current->Unresolved.insert(Name);
    Current->Accesses.back().Names.push_back(DeclKeys::derived(Current->Key, Name.getAsString()));
  }

  /// A standard algorithm accesses the elements of the range that it is given.
  void guessAlgorithm(const CallExpr &Call) {
    const NamedDecl *Callee = Call.getDirectCallee();
    if (const auto *Overloaded = dyn_cast<UnresolvedLookupExpr>(Call.getCallee());
        Overloaded && Overloaded->getNumDecls() != 0)
      Callee = *Overloaded->decls_begin();
    if (!Callee || Keys.isUsers(*Callee)) return;
    const StringRef Header =
        llvm::sys::path::filename(Text.Sources.getFilename(Callee->getLocation()));
    if (!Header.contains("algo") && !Header.contains("numeric")) return;
    const std::string Name = Callee->getNameAsString();
    const bool Writes =
        llvm::is_contained({"fill", "fill_n", "generate", "generate_n", "iota"}, Name);
    for (const Expr *Argument : Call.arguments())
      if (const QualType Type = Argument->getType();
          (!Type->isArithmeticType() && !isa<DeclRefExpr>(Argument->IgnoreParenImpCasts())) ||
          Keys.isAtomic(QualType(Type->getPointeeOrArrayElementType(), 0)))
        guess(Writes ? Operation::Rmw : Operation::Load, Argument);
  }

  /// In a template, anything that may be an atomic is taken to be read where it is named, and to be
  /// written where it is assigned or handed to a function that is not resolved.
  void guessAccess(const Expr &E) {
    const auto IsAtomic = [&](const Expr *Part) { return Keys.isAtomic(Part->getType()); };
    const auto GuessWrite = [&](const Expr *Target) {
      if (IsAtomic(Target) || Target->isTypeDependent()) guess(Operation::Rmw, Target);
    };
    if (mayBeElement(E) && !Guessed.contains(&E)) {
      guess(Operation::Load, &E);
      return;
    }
    if (const auto *Operator = dyn_cast<CXXOperatorCallExpr>(&E)) {
      if (Operator->isAssignmentOp() || Operator->getOperator() == OO_PlusPlus ||
          Operator->getOperator() == OO_MinusMinus)
        guessAssignment(Operator->getArg(0), GuessWrite);
    } else if (const auto *Call = dyn_cast<CallExpr>(&E)) {
      const Expr *Callee = Call->getCallee()->IgnoreParenImpCasts();
      const FunctionDecl *Direct = Call->getDirectCallee();
      const std::string Name =
          (Direct ? Direct->getDeclName() : unresolvedName(*Callee)).getAsString();
      const Expr *Object = objectOfMember(*Callee);
      if (!Object && Call->getNumArgs()) Object = Call->getArg(0);
      if (const std::optional<Operation> Op = operationNamed(Name)) {
        guess(*Op, Object);
        if (const auto *Member = dyn_cast<CXXDependentScopeMemberExpr>(Callee);
            Member && Member->isArrow() && objectOfMember(*Member))
          addOverload(*Object, OO_Arrow);
        return;
      }
      for (const Expr *Argument : Call->arguments())
        if (const auto *Address = dyn_cast<UnaryOperator>(Argument->IgnoreParenImpCasts());
            IsAtomic(Argument) || (Address && Address->getOpcode() == UO_AddrOf))
          guess(Operation::Rmw, Argument);
    } else if (const auto *Builtin = dyn_cast<AtomicExpr>(&E)) {
      guess(operationNamed(Builtin->getOpAsString()).value_or(Operation::Store), Builtin->getPtr());
    } else if (const auto *Binary = dyn_cast<BinaryOperator>(&E)) {
      if (Binary->isAssignmentOp()) guessAssignment(Binary->getLHS(), GuessWrite);
    } else if (const auto *Unary = dyn_cast<UnaryOperator>(&E)) {
      if (Unary->isIncrementDecrementOp()) guessAssignment(Unary->getSubExpr(), GuessWrite);
    } else if (!Guessed.contains(&E) && !Called.contains(&E) &&
               (unresolvedName(E) || (isa<MemberExpr, DeclRefExpr>(E) && IsAtomic(&E)))) {
      guess(Operation::Load, &E);
    }
  }

  /// Assigning to a local pointer changes nothing that it points to.
  static void guessAssignment(const Expr *Target, llvm::function_ref<void(const Expr *)> Write) {
    const auto *Named = dyn_cast<DeclRefExpr>(Target->IgnoreParenImpCasts());
    const auto *Variable = Named ? dyn_cast<VarDecl>(Named->getDecl()) : nullptr;
    if (!Variable || !Variable->hasLocalStorage() || Variable->getType()->isReferenceType())
      Write(Target);
  }

  SourceOutline Result;
  SourceText Text;
  OperationFinder Finder;
  DeclKeys Keys;
  AtomicNames Names;
  MemberLookup Lookup;
  bool DefinesMain = false;
  std::deque<Draft> Functions;
  Draft *Current = nullptr;
  /// The expressions that name the callee of a call, and the objects of guessed operations.
  llvm::DenseSet<const Expr *> Called, Guessed;
  llvm::DenseMap<clang::SourceLocation, std::vector<SourceOperation>> OperationsAt;
};

} // namespace

SourceOutline outlineFunctions(ASTContext &Context) {
  Outliner Visitor(Context);
  Visitor.TraverseAST(Context);
  return Visitor.finish();
}

} // namespace unfence
