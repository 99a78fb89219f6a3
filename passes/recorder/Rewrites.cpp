// Works out the edits that give an operation each of its other orders. No edit copies or spans
// an operand that could hold another operation, so the edits of different sites combine.
#include "passes/recorder/Rewrites.h"

#include "clang/AST/ExprCXX.h"
#include "clang/Basic/CharInfo.h"
#include "clang/Lex/Lexer.h"
#include "llvm/ADT/StringExtras.h"

#include <functional>

using namespace clang;

namespace unfence {
namespace {

using Edits = std::vector<TextEdit>;

constexpr const char *InMacro = "a macro supplies this order";
constexpr const char *Hidden = "a derived class hides the member that takes an order";
constexpr const char *OperationInMacro = "a macro or a comment is in the way of the edit";

TextEdit replacing(Span Bytes, std::string Text) {
  return {"", Bytes.Begin, Bytes.End - Bytes.Begin, std::move(Text)};
}
TextEdit inserting(unsigned Offset, std::string Text) { return {"", Offset, 0, std::move(Text)}; }

/// Whether `.member` can follow without parentheses.
bool isPostfix(const Expr *E) {
  E = E->IgnoreImplicit();
  if (const auto *Operator = dyn_cast<CXXOperatorCallExpr>(E))
    return Operator->getOperator() == OO_Subscript || Operator->getOperator() == OO_Call;
  return isa<DeclRefExpr, MemberExpr, ArraySubscriptExpr, CallExpr, ParenExpr, CXXNamedCastExpr>(E);
}

/// Whether it names the same object whatever runs first.
bool isStable(const Expr *E) {
  E = E->IgnoreParenImpCasts();
  if (const auto *Member = dyn_cast<MemberExpr>(E))
    return Member->isArrow() ? isa<CXXThisExpr>(Member->getBase()->IgnoreParenImpCasts())
                             : isStable(Member->getBase());
  return isa<DeclRefExpr>(E);
}

/// Whether the type is a template's argument, which elsewhere may be no atomic.
bool isTemplateArgument(QualType Type) { return Type->getAs<SubstTemplateTypeParmType>(); }

/// Whether the compiler wrote it, as it does the element of a range-for and the members in a
/// defaulted comparison. Its place is then that of some other token.
bool isImplicit(const Expr *E, const SourceText &Text) {
  E = E->IgnoreImplicit()->IgnoreParenImpCasts();
  if (const auto *Unary = dyn_cast<UnaryOperator>(E)) return isImplicit(Unary->getSubExpr(), Text);
  if (const auto *Element = dyn_cast<ArraySubscriptExpr>(E))
    return isImplicit(Element->getBase(), Text);
  if (const auto *Operator = dyn_cast<CXXOperatorCallExpr>(E))
    return isImplicit(Operator->getArg(0), Text);
  const NamedDecl *Named = nullptr;
  if (const auto *Reference = dyn_cast<DeclRefExpr>(E)) Named = Reference->getDecl();
  if (const auto *Member = dyn_cast<MemberExpr>(E)) Named = Member->getMemberDecl();
  if (!Named || !Named->getIdentifier()) return isa<OpaqueValueExpr>(E);
  const clang::SourceLocation At = Text.Sources.getSpellingLoc(E->getExprLoc());
  SmallString<32> Buffer;
  return At.isInvalid() || Lexer::getSpelling(At, Buffer, Text.Sources,
                                              Text.Context.getLangOpts()) != Named->getName();
}

/// Whether a call of the member on an object of this class, from anywhere, can only mean the one of
/// the atomic that the class is or derives from.
bool onlyInherits(const CXXRecordDecl &Class, StringRef Member, SourceText &Text) {
  if (Text.kindOf(Class.getLocation()) == FileKind::AtomicHeader) return true;
  const DeclarationName Name(&Text.Context.Idents.get(Member));
  if (!Class.hasDefinition() || !Class.lookup(Name).empty()) return false;
  unsigned NumSources = 0;
  for (const CXXBaseSpecifier &Base : Class.bases()) {
    const CXXRecordDecl *Parent = Base.getType()->getAsCXXRecordDecl();
    if (!Parent) return false;
    if (!Parent->hasMemberName(Name)) continue;
    if (Base.getAccessSpecifier() != AS_public || !onlyInherits(*Parent, Member, Text))
      return false;
    ++NumSources;
  }
  return NumSources == 1;
}

/// Whether a class that derives from an atomic has a member of its own with this name.
bool overloads(const CXXRecordDecl &Class, DeclarationName Name, SourceText &Text) {
  if (Text.kindOf(Class.getLocation()) == FileKind::AtomicHeader || !Class.hasDefinition())
    return false;
  return !llvm::all_of(Class.lookup(Name), llvm::IsaPred<UsingDecl, UsingShadowDecl>) ||
         llvm::any_of(Class.bases(), [&](const CXXBaseSpecifier &Base) {
           const CXXRecordDecl *Parent = Base.getType()->getAsCXXRecordDecl();
           return Parent && overloads(*Parent, Name, Text);
         });
}

class Rewriter {
public:
  Rewriter(const SourceOperation &Source, const Surroundings &Around, SourceText &Text,
           const OperationRecord &Record)
      : Source(Source), Around(Around), Text(Text), Record(Record),
        IsCas(Source.Op == Operation::Cas) {}

  /// Sets `Edit`, or returns the obstacle.
  const char *plan() {
    if (hasDirective()) return "a preprocessor directive lies inside it";
    switch (Source.Form) {
    case SourceOperation::Syntax::Arguments:
      return planArguments();
    case SourceOperation::Syntax::NotExplicit:
      return planExplicit();
    default:
      return planOperator();
    }
  }

  std::function<Edits(MemoryOrder, MemoryOrder)> Edit;

private:
  /// Another configuration may then have other arguments.
  bool hasDirective() const {
    const std::optional<Span> Bytes = Text.spanOf(Source.Whole->getSourceRange());
    return Bytes && llvm::any_of(llvm::drop_begin(llvm::split(Text.textOf(*Bytes), '\n')),
                                 [](StringRef Line) { return Line.ltrim().starts_with("#"); });
  }

  /// An order that is an argument: written out, or a default.
  struct Slot {
    std::optional<Span> Bytes;
    OrderNames Names;
  };

  const char *readSlot(const Expr &Argument, Slot &Result) const {
    std::optional<OrderNames> Names = namesLike(Argument, Text);
    if (!Names) return "its type has no name for some orders";
    Result.Names = *Names;
    if (isa<CXXDefaultArgExpr>(Argument)) return nullptr;
    if (!isa<DeclRefExpr, IntegerLiteral, MemberExpr>(Argument.IgnoreParenCasts()))
      return "an expression computes this order";
    Result.Bytes = Text.spanOf(Argument.IgnoreParenImpCasts()->getSourceRange());
    if (!Result.Bytes) Result.Bytes = Text.spanOf(Argument.getSourceRange());
    return Result.Bytes ? nullptr : InMacro;
  }

  /// Whether the call could mean a member of a derived class once it has another argument.
  bool mayFindOverload(const CallExpr &Call) const {
    const auto *Member = dyn_cast<MemberExpr>(Call.getCallee()->IgnoreParenImpCasts());
    if (!Member || Member->hasQualifier() || Source.IsWrapper) return false;
    const Expr *Object = Member->getBase()->IgnoreImplicit();
    const CXXRecordDecl *Class = Member->isArrow() ? Object->getType()->getPointeeCXXRecordDecl()
                                                   : Object->getType()->getAsCXXRecordDecl();
    return Class && overloads(*Class, Member->getMemberDecl()->getDeclName(), Text);
  }

  const char *planArguments() {
    Slot Order, Failure;
    if (const char *Obstacle = readSlot(*Source.Order, Order)) return Obstacle;
    Failure.Names = Order.Names;
    if (Source.FailureOrder)
      if (const char *Obstacle = readSlot(*Source.FailureOrder, Failure)) return Obstacle;
    if (Order.Bytes && Failure.Bytes &&
        (Order.Bytes->File != Failure.Bytes->File || Order.Bytes->Begin == Failure.Bytes->Begin))
      return InMacro;

    // Where the orders that are not written yet would go.
    unsigned Tail = 0;
    bool IsFirstArgument = false;
    if (!Order.Bytes || (IsCas && !Failure.Bytes)) {
      const auto &Call = *cast<CallExpr>(Source.Whole);
      if (mayFindOverload(Call)) return Hidden;
      ArrayRef<const Expr *> Arguments(Call.getArgs(), Call.getNumArgs());
      auto Defaults = Arguments.drop_until([](const Expr *E) { return isa<CXXDefaultArgExpr>(E); });
      IsFirstArgument = Defaults.size() + isa<CXXOperatorCallExpr>(Call) == Arguments.size();
      for (const Expr *Added : {Source.Order, Source.FailureOrder}) {
        if (!isa_and_nonnull<CXXDefaultArgExpr>(Added)) continue;
        if (Defaults.front() != Added) return "another default argument comes before this order";
        Defaults = Defaults.drop_front();
      }
      std::optional<Span> Close = Text.spanOf(Call.getRParenLoc());
      if (!Close || (Order.Bytes && Order.Bytes->File != Close->File)) return InMacro;
      Tail = Close->Begin;
    }

    std::optional<Span> Statement = Source.Op == Operation::Fence ? removable() : std::nullopt;
    Edit = [=, this](MemoryOrder New, MemoryOrder NewFailure) -> Edits {
      if (Statement && New == MemoryOrder::Relaxed) return {replacing(*Statement, "")};
      Edits Result;
      std::string Added;
      if (!Order.Bytes)
        Added = (IsFirstArgument ? "" : ", ") + Order.Names[indexOf(New)];
      else if (New != Record.Info.Rules.Written)
        Result.push_back(replacing(*Order.Bytes, Order.Names[indexOf(New)]));
      if (Failure.Bytes && NewFailure != Record.FailureOrder)
        Result.push_back(replacing(*Failure.Bytes, Failure.Names[indexOf(NewFailure)]));
      if (IsCas && !Failure.Bytes &&
          (Source.FailureOrder || NewFailure != derivedFailureOrder(New)))
        Added += ", " + Failure.Names[indexOf(NewFailure)];
      if (!Added.empty()) Result.push_back(inserting(Tail, Added));
      return Result;
    };
    return nullptr;
  }

  /// The fence's statement with the blanks after it, or its whole line if it is alone there.
  std::optional<Span> removable() const {
    std::optional<Span> Bytes = Text.spanOf(Source.Whole->getSourceRange());
    // A macro of the user's may expand to nothing but the fence here, and to more elsewhere.
    if (!Bytes || !Around.IsRemovable || Source.IsWrapper ||
        !Text.textOf(*Bytes).split('(').first.contains("atomic_thread_fence"))
      return std::nullopt;
    StringRef Buffer = Text.bufferOf(Bytes->File);
    StringRef After = Buffer.drop_front(Bytes->End).ltrim(" \t");
    if (!After.consume_front(";")) return std::nullopt;
    After = After.ltrim(" \t");
    StringRef Before = Buffer.take_front(Bytes->Begin).rtrim(" \t");
    if (After.starts_with("\n") || After.starts_with("\r\n")) {
      Bytes->Begin = Before.size();
      if (Before.ends_with("\n")) After = After.split('\n').second;
    }
    Bytes->End = Buffer.size() - After.size();
    return Bytes;
  }

  OrderNames libraryNames() const {
    if (const auto *Call = dyn_cast<CallExpr>(Source.Whole)) {
      bool IsBoost =
          StringRef(Call->getDirectCallee()->getQualifiedNameAsString()).starts_with("boost::");
      return namesWithPrefix(IsBoost ? "boost::memory_order_" : "std::memory_order_");
    }
    return namesWithPrefix(Around.HasStdatomic ? "memory_order_" : "__ATOMIC_");
  }

  const char *planExplicit() {
    SourceRange Call(Source.Name, Source.Whole->getEndLoc());
    if (isa<AtomicExpr>(Source.Whole)) {
      clang::SourceLocation At = Source.Name;
      while (Text.Sources.isMacroArgExpansion(At)) At = Text.Sources.getImmediateSpellingLoc(At);
      Call = Text.Sources.getImmediateExpansionRange(At).getAsRange();
    }
    std::optional<Span> Name = Text.spanOf(Call.getBegin()), Close = Text.spanOf(Call.getEnd());
    if (!Name || !Close || Name->File != Close->File || Text.textOf(*Name) != Source.Callee)
      return InMacro;
    Edit = [=, this, Names = libraryNames()](MemoryOrder New, MemoryOrder NewFailure) -> Edits {
      std::string Added = ", " + Names[indexOf(New)];
      if (IsCas) Added += ", " + Names[indexOf(NewFailure)];
      return {replacing(*Name, Source.Callee + "_explicit"), inserting(Close->Begin, Added)};
    };
    return nullptr;
  }

  /// Puts text round an operand. An insertion at its end could meet that of an enclosing
  /// operation, so the suffix replaces the last token.
  Edits wrapping(Span Head, const std::string &Prefix, Span Operand,
                 const std::string &Suffix) const {
    StringRef Buffer = Text.bufferOf(Operand.File);
    Span Last{Operand.File, Operand.End - 1, Operand.End};
    auto InName = [&](unsigned At) {
      return isAsciiIdentifierContinue(Buffer[At], true) || !isASCII(Buffer[At]);
    };
    while (Last.Begin > Operand.Begin && InName(Last.Begin) && InName(Last.Begin - 1)) --Last.Begin;
    std::string Ending = Text.textOf(Last).str() + Suffix;
    if (Last.Begin == Operand.Begin)
      return {replacing({Head.File, Head.Begin, Last.End}, Prefix + Ending)};
    if (Head.Begin == Head.End && Prefix.empty()) return {replacing(Last, Ending)};
    return {replacing(Head, Prefix), replacing(Last, Ending)};
  }

  /// The right side's text, if evaluating it a second time is sure to give the same value.
  std::optional<std::string> repeatableOperand(Span Bytes) const {
    const Expr *Operand = Source.Operand->IgnoreImpCasts();
    const auto *Reference = dyn_cast<DeclRefExpr>(Operand);
    const auto *Variable = Reference ? dyn_cast<VarDecl>(Reference->getDecl()) : nullptr;
    bool IsLocal = Variable && Variable->hasLocalStorage() && isStable(Source.Object) &&
                   Variable->getType()->isIntegerType() &&
                   !Variable->getType().isVolatileQualified();
    if (!IsLocal && !isa<IntegerLiteral>(Operand)) return std::nullopt;
    return Text.textOf(Bytes).str();
  }

  /// `x = v` evaluates `v` first, and `x.store(v)` evaluates `x` first.
  bool orderOfEvaluationMatters() const {
    const ASTContext &Context = Text.Context;
    if (isStable(Source.Object) || Source.Operand->isEvaluatable(Context)) return false;
    return Source.Object->HasSideEffects(Context, false) ||
           Source.Operand->HasSideEffects(Context, false) ||
           (Source.Object->HasSideEffects(Context) && Source.Operand->HasSideEffects(Context));
  }

  /// The name of the atomic's value type. What is `long` here may be another type on another
  /// target, so a typedef that is in scope everywhere is kept.
  std::string valueTypeName(QualType Canonical) const {
    QualType Written = Source.Object->IgnoreImpCasts()->getType();
    if (const auto *Atomic = Written->getAs<AtomicType>())
      Written = Atomic->getValueType();
    else if (const auto *Class = Written->getAs<TemplateSpecializationType>();
             Class && !Class->template_arguments().empty() &&
             Class->template_arguments()[0].getKind() == TemplateArgument::Type)
      Written = Class->template_arguments()[0].getAsType();
    const auto *Alias = Written->getAs<TypedefType>();
    if (Alias && Text.Context.hasSameUnqualifiedType(Written, Canonical) &&
        Alias->getDecl()->getDeclContext()->getRedeclContext()->isTranslationUnit())
      return Alias->getDecl()->getNameAsString();
    return Canonical.getAsString(Text.Context.getPrintingPolicy());
  }

  /// The text to put before and after the old value to compute the new one. The operators wrap
  /// round, so arithmetic that could overflow is done in an unsigned type.
  std::pair<std::string, std::string> newValueFromOld(StringRef Symbol, std::string Amount) const {
    const ASTContext &Context = Text.Context;
    QualType Type = Source.Whole->getType().getAtomicUnqualifiedType().getCanonicalType();
    QualType AmountType =
        Source.Operand ? Source.Operand->IgnoreImpCasts()->getType() : Context.IntTy;
    bool IsPromoted = Context.isPromotableIntegerType(Type);
    bool KeepsType = Type->isPointerType() ||
                     (!IsPromoted && (Context.hasSameUnqualifiedType(AmountType, Type) ||
                                      Context.hasSameUnqualifiedType(AmountType, Context.IntTy)));
    auto CastTo = [&](const std::string &Name) {
      return isa<CallExpr>(Source.Whole) ? "static_cast<" + Name + ">" : "(" + Name + ")";
    };
    bool IsSafe = Type->isPointerType() || (Symbol != "+" && Symbol != "-") ||
                  (IsPromoted ? !Source.Operand : KeepsType && Type->isUnsignedIntegerType());
    if (!IsSafe) {
      uint64_t Bits = Context.getTypeSize(Type);
      const char *Unsigned = Bits <= 32   ? "unsigned"
                             : Bits <= 64 ? "unsigned long long"
                                          : "unsigned __int128";
      if (Bits <= 64 && Amount.size() < 10 && llvm::all_of(Amount, isDigit))
        Amount += Bits <= 32 ? "U" : "ULL";
      else
        Amount = CastTo(Unsigned) + "(" + Amount + ")";
    }
    return {(KeepsType && IsSafe ? "" : CastTo(valueTypeName(Type))) + "(",
            " " + Symbol.str() + " " + Amount + ")"};
  }

  const char *planOperator() {
    bool IsMember = isa<CallExpr>(Source.Whole);
    const Expr *Object = Source.Object->IgnoreImplicit();
    if (isTemplateArgument(Object->getType())) return "the operand's type is a template argument";
    if (isImplicit(Object, Text)) return "the compiler writes this operation, so it has no text";
    std::optional<Span> Target = Text.spanOf(Object->getSourceRange());
    if (!Target) return OperationInMacro;

    StringRef Symbol =
        StringRef(Source.Callee)
            .drop_front(StringRef("operator").size() * (Source.Op != Operation::Load));
    std::string Function = llvm::StringSwitch<const char *>(Symbol)
                               .Case("=", "store")
                               .StartsWith("+", "fetch_add")
                               .StartsWith("-", "fetch_sub")
                               .Case("&=", "fetch_and")
                               .Case("|=", "fetch_or")
                               .Case("^=", "fetch_xor")
                               .Default("load");
    if (const CXXRecordDecl *Class = Object->getType()->getAsCXXRecordDecl();
        Class && !onlyInherits(*Class, Function, Text))
      return Hidden;
    // The call is `Open`, the object, `Middle`, the other arguments, and `Close`.
    std::string Open, Middle = ", ", Close = ")";
    if (!IsMember && Around.HasStdatomic) {
      Open = "atomic_" + Function + "_explicit(&";
    } else if (!IsMember) {
      // GCC lacks Clang's builtins for _Atomic, and Clang takes GCC's only for the plain type.
      const QualType Plain = Object->getType().getAtomicUnqualifiedType().getCanonicalType();
      if (!Plain->isBuiltinType() || !Plain->isIntegerType())
        return "no call that both GCC and Clang know takes its order without <stdatomic.h>";
      Open = "__atomic_" + Function + (Source.Op == Operation::Rmw ? "((" : "_n((") +
             (Object->getType().isConstQualified() ? "const " : "") +
             (Object->getType().isVolatileQualified() ? "volatile " : "") + valueTypeName(Plain) +
             " *)&";
    } else {
      Open = isPostfix(Object) ? "" : "(";
      Middle = (Open.empty() ? "." : ").") + Function + "(";
    }
    OrderNames Names = libraryNames();
    Span Start{Target->File, Target->Begin, Target->Begin};
    if (Source.Op == Operation::Load) {
      Edit = [=, this](MemoryOrder New, MemoryOrder) {
        return wrapping(Start, Open, *Target, Middle + Names[indexOf(New)] + Close);
      };
      return nullptr;
    }

    std::optional<Span> Token = Text.spanOf(Source.Name), Right;
    if (!Token) return OperationInMacro;
    bool IsPrefix = Token->Begin < Target->Begin;
    if (!(IsPrefix ? Text.areAdjacent(*Token, *Target) : Text.areAdjacent(*Target, *Token)))
      return OperationInMacro;
    if (Source.Operand) {
      Right = Text.spanOf(Source.Operand->getSourceRange());
      if (!Right || !Text.areAdjacent(*Token, *Right)) return OperationInMacro;
      if (IsMember && orderOfEvaluationMatters())
        return "a call would evaluate the operands in another order";
    }

    // These operators yield the new value, and the functions the old one or none.
    std::optional<std::string> Amount = Right ? std::nullopt : std::optional<std::string>("1");
    if (Around.ValueIsUsed && (IsPrefix || Right)) {
      if (Right && Source.Op == Operation::Rmw) Amount = repeatableOperand(*Right);
      if (!Amount) return "the operator's value is used";
      auto [Before, After] = newValueFromOld(Symbol.take_front(), *Amount);
      Open = Before + Open;
      Close += After;
    }

    Edit = [=, this](MemoryOrder New, MemoryOrder) -> Edits {
      std::string End = ", " + Names[indexOf(New)] + Close;
      if (IsPrefix)
        return wrapping({Start.File, Token->Begin, Start.End}, Open, *Target, Middle + "1" + End);
      Edits Result;
      if (!Open.empty()) Result.push_back(replacing(Start, Open));
      if (Amount) {
        Result.push_back(replacing({Start.File, Target->End, Right ? Right->End : Token->End},
                                   Middle + *Amount + End));
      } else {
        Result.push_back(replacing({Start.File, Target->End, Right->Begin}, Middle));
        Result.push_back(inserting(Right->End, End));
      }
      return Result;
    };
    return nullptr;
  }

  const SourceOperation &Source;
  const Surroundings &Around;
  SourceText &Text;
  const OperationRecord &Record;
  bool IsCas;
};

} // namespace

void addRewrites(const SourceOperation &Source, const Surroundings &Around, SourceText &Text,
                 OperationRecord &Record) {
  Rewriter Plan(Source, Around, Text, Record);
  if (const char *Obstacle = Plan.plan()) {
    Record.Info.Obstacle = Obstacle;
    return;
  }
  const Site &Rules = Record.Info.Rules;
  for (MemoryOrder Order : AllOrders) {
    if (Rules.Op == Operation::Cas) {
      for (MemoryOrder Failure : AllOrders)
        if (permits(Operation::CasFailure, Failure) &&
            (Order != Rules.Written || Failure != Record.FailureOrder))
          Record.Info.Rewrites.push_back({Order, Failure, Plan.Edit(Order, Failure)});
    } else if (permits(Rules.Op, Order) && Order != Rules.Written) {
      Record.Info.Rewrites.push_back({Order, std::nullopt, Plan.Edit(Order, Order)});
    }
  }
}

} // namespace unfence
