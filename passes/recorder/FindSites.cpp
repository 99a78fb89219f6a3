// Records every atomic operation of a translation unit.
#include "passes/recorder/FindSites.h"

#include "passes/recorder/Rewrites.h"

#include "clang/AST/RecursiveASTVisitor.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace unfence {
namespace {

using RecordKind = OperationRecord::Kind;
using Location = clang::SourceLocation;

bool isWritten(const Expr *Order) { return Order && !isa<CXXDefaultArgExpr>(Order); }

bool isInstance(const Decl *D) {
  if (const auto *Function = dyn_cast_or_null<FunctionDecl>(D))
    return Function->isTemplateInstantiation();
  if (const auto *Class = dyn_cast_or_null<CXXRecordDecl>(D))
    return isTemplateInstantiation(Class->getTemplateSpecializationKind());
  const auto *Variable = dyn_cast_or_null<VarDecl>(D);
  return Variable && isTemplateInstantiation(Variable->getTemplateSpecializationKind());
}

class SiteFinder : public RecursiveASTVisitor<SiteFinder> {
public:
  SiteFinder(ASTContext &Context, Preprocessor &Macros)
      : Text(Context), Finder(Text), Sources(Context.getSourceManager()) {
    if (const MacroInfo *Macro =
            Macros.getMacroInfo(Macros.getIdentifierInfo("atomic_load_explicit")))
      Stdatomic = Macro->getDefinitionLoc();
  }

  // NOLINTBEGIN(readability-identifier-naming): the visitor's base class sets these names.
  bool shouldVisitTemplateInstantiations() const { return true; }
  bool shouldVisitImplicitCode() const { return true; }

  bool TraverseDecl(Decl *D) {
    if (D && !isa<TranslationUnitDecl>(D) &&
        Text.kindOf(Sources.getExpansionLoc(D->getLocation())) != FileKind::User)
      return true;
    llvm::SaveAndRestore Outer(InInstance, InInstance || isInstance(D));
    return RecursiveASTVisitor::TraverseDecl(D);
  }

  bool VisitTagDecl(TagDecl *Type) {
    const NamedDecl *Named = Type;
    if (!Type->getIdentifier()) Named = Type->getTypedefNameForAnonDecl();
    if (!Named || !Type->isThisDeclarationADefinition() || isInstance(Type) ||
        !Type->getDeclContext()->getRedeclContext()->isFileContext())
      return true;
    const std::string &File =
        Text.realPath(Sources.getFilename(Sources.getExpansionLoc(Type->getLocation())));
    if (isProjectFile(File)) Result.Types.emplace(Named->getName(), File);
    return true;
  }

  /// Its operand never runs.
  bool TraverseDecltypeTypeLoc(DecltypeTypeLoc) { return true; }

  bool VisitStmt(Stmt *S) {
    noteDiscardedValues(*S);
    const auto *E = dyn_cast<Expr>(S);
    if (!E) return true;
    if (Location Begin = E->getBeginLoc(); Begin.isMacroID())
      Expansions[Sources.getFileLoc(Begin)].insert(Begin);
    if (E->isInstantiationDependent()) {
      noteDependent(*E);
      return true;
    }
    if (isa<CallExpr>(E)) Instantiated.insert(E->getEndLoc());
    std::vector<SourceOperation> Found = Finder.operationsOf(*E);
    if (Found.empty() && isa<CallExpr, UnaryOperator, BinaryOperator>(E)) {
      const auto *Operator = dyn_cast<CXXOperatorCallExpr>(E);
      const auto *Member = dyn_cast<CXXMemberCallExpr>(E);
      if (Member && isa_and_nonnull<CXXConversionDecl>(Member->getMethodDecl()))
        PlainConversions.insert(E->getExprLoc());
      else
        Plain.insert(Operator ? Operator->getOperatorLoc() : E->getExprLoc());
    }
    if (InInstance && !Found.empty()) InInstances.insert(E);
    llvm::append_range(Operations, Found);
    if (const auto *Default = dyn_cast<CXXDefaultArgExpr>(E))
      noteDefaultArgument(Default->getExpr(), Default->getUsedLocation());
    return true;
  }
  // NOLINTEND(readability-identifier-naming)

  SourceRecord finish() {
    for (const SourceOperation &Source : Operations)
      if (Source.Form != SourceOperation::Syntax::Opaque)
        for (const Expr *Edited : editedParts(Source)) Accounted.insert(Edited->getBeginLoc());
    for (const SourceOperation &Source : Operations) record(Source);
    for (const SourceOperation &Source : Guesses)
      if (!Instantiated.contains(Source.Whole->getEndLoc())) recordGuess(Source);
    if (OptionalFileEntryRef Main = Sources.getFileEntryRefForID(Sources.getMainFileID()))
      Result.MainFile = Text.realPath(Main->getName());
    return std::move(Result);
  }

private:
  void discard(const Stmt *S) {
    if (const auto *E = dyn_cast_or_null<Expr>(S))
      Discarded.insert(E->IgnoreImplicit()->IgnoreParens());
  }

  /// Relies on a parent being visited before its children.
  void noteDiscardedValues(const Stmt &S) {
    if (const auto *Valued = dyn_cast<StmtExpr>(&S)) {
      if (!Valued->getSubStmt()->body_empty())
        Results.insert(Valued->getSubStmt()->getStmtExprResult());
    } else if (const auto *Block = dyn_cast<CompoundStmt>(&S)) {
      for (const Stmt *Child : Block->body()) {
        if (Results.contains(Child)) continue;
        discard(Child);
        Statements.insert(Child);
      }
    } else if (const auto *If = dyn_cast<IfStmt>(&S)) {
      for (const Stmt *Child : {If->getInit(), If->getThen(), If->getElse()}) discard(Child);
    } else if (const auto *For = dyn_cast<ForStmt>(&S)) {
      discard(For->getInit());
      discard(For->getInc());
      discard(For->getBody());
    } else if (const auto *Range = dyn_cast<CXXForRangeStmt>(&S)) {
      discard(Range->getBody());
    } else if (const auto *While = dyn_cast<WhileStmt>(&S)) {
      discard(While->getBody());
    } else if (const auto *Do = dyn_cast<DoStmt>(&S)) {
      discard(Do->getBody());
    } else if (const auto *Case = dyn_cast<SwitchCase>(&S)) {
      discard(Case->getSubStmt());
    } else if (const auto *Label = dyn_cast<LabelStmt>(&S); Label && !Results.contains(Label)) {
      discard(Label->getSubStmt());
    } else if (const auto *Cast = dyn_cast<CastExpr>(&S);
               Cast && Cast->getCastKind() == CK_ToVoid) {
      discard(Cast->getSubExpr());
    } else if (const auto *Comma = dyn_cast<BinaryOperator>(&S); Comma && Comma->isCommaOp()) {
      discard(Comma->getLHS());
      if (Discarded.contains(Comma)) discard(Comma->getRHS());
    }
  }

  /// The instructions of a default argument are at the call, perhaps in a macro with other sites.
  void noteDefaultArgument(const Stmt *S, Location Call) {
    if (const auto *E = dyn_cast_or_null<Expr>(S); E && !E->isInstantiationDependent()) {
      for (SourceOperation &Inner : Finder.operationsOf(*E)) {
        for (std::vector<Location> &Path : Inner.Paths) Path.back() = Call;
        Inner.Form = SourceOperation::Syntax::Hidden;
        Operations.push_back(std::move(Inner));
      }
      for (const Stmt *Child : E->children()) noteDefaultArgument(Child, Call);
    }
  }

  /// In a template nothing is resolved, so only names and types hint at an operation.
  void noteDependent(const Expr &E) {
    if (const auto *Builtin = dyn_cast<AtomicExpr>(&E))
      for (const Stmt *Argument : Builtin->children()) noteArgument(*cast<Expr>(Argument));
    const auto *Call = dyn_cast<CallExpr>(&E);
    if (!Call) return;
    SourceOperation Guess;
    Guess.Whole = Call;
    for (const Expr *Argument : Call->arguments()) {
      noteArgument(*Argument);
      if (isOrderType(Argument->getType()))
        (Guess.Order ? Guess.FailureOrder : Guess.Order) = Argument;
    }
    const Expr *Callee = Call->getCallee()->IgnoreParenImpCasts();
    auto Take = [&](const DeclarationNameInfo &Name, const Expr *Object) {
      Guess.Callee = Name.getAsString();
      Guess.Name = Name.getLoc();
      Guess.Object = Object;
    };
    if (const auto *Member = dyn_cast<CXXDependentScopeMemberExpr>(Callee);
        Member && !Member->isImplicitAccess())
      Take(Member->getMemberNameInfo(), Member->getBase());
    else if (const auto *Member = dyn_cast<UnresolvedMemberExpr>(Callee);
             Member && !Member->isImplicitAccess())
      Take(Member->getMemberNameInfo(), Member->getBase());
    else if (const auto *Member = dyn_cast<MemberExpr>(Callee))
      Take(Member->getMemberNameInfo(), Member->getBase());
    else if (const auto *Free = dyn_cast<UnresolvedLookupExpr>(Callee);
             Free && StringRef(Free->getName().getAsString()).contains("atomic_"))
      Take(Free->getNameInfo(), Call->getNumArgs() ? Call->getArg(0) : nullptr);

    std::optional<Operation> Op = operationNamed(Guess.Callee);
    if (!Op) return;
    Guess.Op = *Op;
    bool IsTelling = Guess.Order || *Op == Operation::Cas || Guess.Callee.starts_with("fetch_") ||
                     Guess.Callee.starts_with("atomic_") ||
                     (Guess.Callee == "load" && !Call->getNumArgs());
    if (IsTelling ||
        (Guess.Object && StringRef(Guess.Object->getType().getAsString()).contains("atomic")))
      Guesses.push_back(std::move(Guess));
  }

  void noteArgument(const Expr &Argument) {
    if (Argument.isValueDependent())
      Dependent.insert(Argument.IgnoreParenImpCasts()->getBeginLoc());
  }

  /// The expressions whose text an edit would give another meaning.
  static SmallVector<const Expr *, 2> editedParts(const SourceOperation &Source) {
    SmallVector<const Expr *, 2> Parts;
    if (Source.Form == SourceOperation::Syntax::Conversion) Parts.push_back(Source.Object);
    for (const Expr *Order : {Source.Order, Source.FailureOrder})
      if (isWritten(Order)) Parts.push_back(Order->IgnoreParenImpCasts());
    return Parts;
  }

  bool hasPinComment(SourceRange Tokens) const {
    auto [File, Begin] = Sources.getDecomposedExpansionLoc(Tokens.getBegin());
    auto [EndFile, End] = Sources.getDecomposedLoc(Sources.getExpansionRange(Tokens).getEnd());
    StringRef Buffer = Text.bufferOf(File);
    StringRef Lines = Buffer.slice(Buffer.take_front(Begin).rfind('\n') + 1,
                                   Buffer.find('\n', EndFile == File ? End : Begin));
    return Lines.contains("unfence:") && PinComment.match(Lines);
  }

  /// Looks on the operation's lines, and on those where a wrapper hands its order on.
  bool isPinnedByComment(const SourceOperation &Source) const {
    return hasPinComment(Source.Whole->getSourceRange()) ||
           llvm::any_of(Source.Paths, [&](const std::vector<Location> &Path) {
             return llvm::any_of(Path, [&](Location At) { return hasPinComment(At); });
           });
  }

  const char *obstacleAround(const SourceOperation &Source) {
    if (isPinnedByComment(Source)) return "a comment says 'unfence: keep'";
    bool IsConversion = Source.Form == SourceOperation::Syntax::Conversion;
    if (!isWritten(Source.Order) && (IsConversion ? PlainConversions : Plain).contains(Source.Name))
      return "another instance of this code is no atomic operation";
    for (const Expr *Part : editedParts(Source)) {
      Location Begin = Part->getBeginLoc();
      if (Part != Source.Object && Dependent.contains(Begin))
        return "a template argument supplies this order";
      // The text is a macro's argument, which the macro may expand more than once.
      if (!Sources.isMacroArgExpansion(Begin) || !Text.spanOf(Part->getSourceRange())) continue;
      auto Spelling = Sources.getSpellingLoc(Begin);
      for (Location Use : Expansions[Sources.getFileLoc(Begin)])
        if (Sources.getSpellingLoc(Use) == Spelling && !Accounted.contains(Use))
          return "a macro has other uses for this argument";
    }
    return nullptr;
  }

  SourceRange rangeOf(const SourceOperation &Source, const Expr *Order) const {
    if (isWritten(Order)) return Order->IgnoreParenImpCasts()->getSourceRange();
    if (Source.Form == SourceOperation::Syntax::Conversion) return Source.Object->getSourceRange();
    return Source.Name;
  }

  std::string keyOf(const SourceOperation &Source, const Expr *Order) {
    std::string Key = Text.keyOf(rangeOf(Source, Order));
    // `x` and `x[i]` start at the same place.
    if (Source.Form == SourceOperation::Syntax::Conversion)
      Key += "-" + Text.keyOf(Source.Object->getEndLoc());
    return Key;
  }

  std::string objectText(const Expr *Object) const {
    while (Object) {
      Object = Object->IgnoreParenImpCasts();
      const auto *Unary = dyn_cast<UnaryOperator>(Object);
      if (Unary && Unary->getOpcode() == UO_AddrOf) {
        Object = Unary->getSubExpr();
      } else if (Object->isImplicitCXXThis()) {
        return "*this";
      } else if (std::optional<Span> Bytes = Text.spanOf(Object->getSourceRange())) {
        SmallVector<StringRef, 4> Words;
        llvm::SplitString(Text.textOf(*Bytes), Words);
        return llvm::join(Words, " ");
      } else if (const auto *Member = dyn_cast<MemberExpr>(Object);
                 Member && Text.Sources.isInSystemMacro(Member->getMemberLoc())) {
        Object = Member->getBase();
      } else {
        std::string Printed;
        llvm::raw_string_ostream Out(Printed);
        Object->printPretty(Out, nullptr, Text.Context.getPrintingPolicy());
        return Printed;
      }
    }
    return "";
  }

  /// Fills all but the paths and rewrites. False unless the orders are constants that it may take.
  bool describe(const SourceOperation &Source, OperationRecord &Record) {
    std::optional<MemoryOrder> Order =
        Source.Order ? evaluateOrder(*Source.Order, Text.Context) : Source.Implied;
    if (!Order || !permits(Source.Op, *Order)) return false;
    std::optional<MemoryOrder> Failure = Source.FailureOrder
                                             ? evaluateOrder(*Source.FailureOrder, Text.Context)
                                             : derivedFailureOrder(*Order);
    if (!Failure || !permits(Operation::CasFailure, *Failure)) return false;
    Location At = rangeOf(Source, Source.Order).getBegin(), InFile = Sources.getFileLoc(At);
    if (!Sources.getFileEntryRefForID(Sources.getFileID(InFile))) return false;

    SiteInfo &Info = Record.Info;
    Info.Rules.Written = *Order;
    Info.Where = Text.locationOf(At);
    if (Source.Op != Operation::Fence) Info.Object = objectText(Source.Object);
    Info.Callee = Source.Callee;
    Info.InSystemHeader = Sources.isInSystemHeader(InFile);
    Record.Key = keyOf(Source, Source.Order);
    if (Source.Op == Operation::Cas) {
      Record.FailureOrder = *Failure;
      Record.FailureWhere = Info.Where;
      if (isWritten(Source.FailureOrder)) {
        Record.FailureWhere = Text.locationOf(rangeOf(Source, Source.FailureOrder).getBegin());
        Record.FailureKey = keyOf(Source, Source.FailureOrder);
      }
    }
    Info.InTemplate = InInstances.contains(Source.Whole);
    return true;
  }

  void veto(const SourceOperation &Source) {
    for (const Expr *Order : {Source.Order, Source.FailureOrder}) {
      if (!Order) continue;
      OperationRecord &Veto = Result.Operations.emplace_back();
      Veto.What = RecordKind::Veto;
      Veto.Key = keyOf(Source, Order);
      Veto.Info.Obstacle = Source.Obstacle.empty()
                               ? "this order also feeds an operation that is no site"
                               : Source.Obstacle;
    }
  }

  void record(const SourceOperation &Source) {
    if (Source.Form == SourceOperation::Syntax::Opaque) return veto(Source);
    // The calls of the enclosing function stand for it.
    if (forwardedParameter(Source.Order) || forwardedParameter(Source.FailureOrder))
      return veto(Source);

    OperationRecord Record;
    Record.Info.Rules.Op = Source.Op;
    for (const std::vector<Location> &Path : Source.Paths) {
      CallPath &Positions = Record.Paths.emplace_back();
      for (Location At : Path) Positions.push_back(Text.positionOf(At));
    }
    if (Source.Form == SourceOperation::Syntax::Hidden || !describe(Source, Record)) {
      Record.What = RecordKind::Other;
      veto(Source);
    } else if (!Source.Obstacle.empty()) {
      Record.Info.Obstacle = Source.Obstacle;
    } else if (const char *Obstacle = obstacleAround(Source)) {
      Record.Info.Obstacle = Obstacle;
    } else {
      Surroundings Around;
      Around.ValueIsUsed = !Discarded.contains(Source.Whole);
      Around.IsRemovable = Statements.contains(Source.Whole);
      Around.HasStdatomic =
          Stdatomic.isValid() &&
          Sources.isBeforeInTranslationUnit(Stdatomic, Sources.getExpansionLoc(Source.Name));
      addRewrites(Source, Around, Text, Record);
    }
    Record.Info.Rules.Pinned = !Record.Info.Obstacle.empty();
    Result.Operations.push_back(std::move(Record));
  }

  void recordGuess(const SourceOperation &Source) {
    OperationRecord Record;
    Record.What = RecordKind::Uninstantiated;
    Record.Info.Rules.Op = Source.Op;
    Record.Info.Obstacle = "it is in a template that is never instantiated";
    if (describe(Source, Record)) Result.Operations.push_back(std::move(Record));
  }

  SourceText Text;
  OperationFinder Finder;
  const SourceManager &Sources;
  /// Where `<stdatomic.h>` was included, if it was.
  Location Stdatomic;
  std::vector<SourceOperation> Operations, Guesses;
  /// Expressions whose value is unused; children of blocks; values of statement expressions.
  llvm::DenseSet<const Stmt *> Discarded, Statements, Results;
  /// Where arguments begin that depend on a template's, and where resolved calls end.
  llvm::DenseSet<Location> Dependent, Instantiated;
  /// The names and operators of the expressions that are no atomic operation.
  llvm::DenseSet<Location> Plain, PlainConversions;
  /// For a place in a file, where the expressions that it expands to begin.
  llvm::DenseMap<Location, std::set<Location>> Expansions;
  /// Those of the expansions that belong to an operation.
  llvm::DenseSet<Location> Accounted;
  bool InInstance = false;
  /// The operations in instances of templates.
  llvm::DenseSet<const Expr *> InInstances;
  llvm::Regex PinComment{"(//|/\\*).*unfence: *keep([^[:alnum:]_]|$)", llvm::Regex::Newline};
  SourceRecord Result;
};

} // namespace

SourceRecord findSites(ASTContext &Context, Preprocessor &Macros) {
  SiteFinder Visitor(Context, Macros);
  Visitor.TraverseAST(Context);
  return Visitor.finish();
}

} // namespace unfence
