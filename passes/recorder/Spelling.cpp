// Finds expressions in the bytes of source files, and reads and spells memory orders.
#include "passes/recorder/Spelling.h"

#include "clang/AST/DeclCXX.h"
#include "clang/AST/ExprCXX.h"
#include "clang/Basic/FileManager.h"
#include "clang/Lex/Lexer.h"

using namespace clang;

namespace unfence {
namespace {

/// The order that a name such as `memory_order_acquire` ends in, and what comes before it.
std::optional<std::pair<MemoryOrder, StringRef>> splitOrderName(StringRef Name) {
  if (Name.consume_back("consume")) return {{MemoryOrder::Acquire, Name}};
  for (MemoryOrder Order : AllOrders)
    if (Name.consume_back(nameOf(Order))) return {{Order, Name}};
  return std::nullopt;
}

const EnumDecl *enumOf(QualType Type) {
  const auto *Enum = Type->getAs<EnumType>();
  return Enum ? Enum->getDecl() : nullptr;
}

std::optional<MemoryOrder> orderOfValue(QualType Type, int64_t Value) {
  if (hasStandardValues(Type)) return orderFromLiteral(Value);
  for (const EnumConstantDecl *Constant : enumOf(Type)->enumerators())
    if (auto Parts = splitOrderName(Constant->getName()); Parts && Constant->getInitVal() == Value)
      return Parts->first;
  return std::nullopt;
}

/// The constant called `Name` in `Scope`, if it is there and means this order.
const NamedDecl *findOrder(const DeclContext &Scope, const std::string &Name, MemoryOrder Order,
                           const ASTContext &Context) {
  SmallVector<const NamedDecl *, 8> Found;
  if (const auto *Enum = dyn_cast<EnumDecl>(&Scope))
    append_range(Found, Enum->enumerators());
  else if (Context.getLangOpts().CPlusPlus && Scope.getRedeclContext()->isFileContext())
    append_range(Found, Scope.getRedeclContext()->lookup(&Context.Idents.get(Name)));
  for (const NamedDecl *Candidate : Found) {
    if (Candidate->getName() != Name) continue;
    const NamedDecl *Target = Candidate->getUnderlyingDecl();
    if (const auto *Constant = dyn_cast<EnumConstantDecl>(Target))
      if (orderOfValue(Constant->getType(), Constant->getInitVal().getExtValue()) == Order)
        return Candidate;
    if (const auto *Variable = dyn_cast<VarDecl>(Target))
      if (Variable->getType().isConstQualified() && Variable->getInit() &&
          evaluateOrder(*Variable->getInit(), Context) == Order)
        return Candidate;
  }
  return nullptr;
}

OrderNames namesOfEnum(const EnumDecl &Enum, const ASTContext &Context) {
  PrintingPolicy Policy = Context.getPrintingPolicy();
  Policy.SuppressUnwrittenScope = true;
  OrderNames Names;
  for (MemoryOrder Order : AllOrders) {
    std::string Short(nameOf(Order)), Long = "memory_order_" + Short;
    const NamedDecl *Constant = findOrder(*Enum.getDeclContext(), Long, Order, Context);
    if (!Constant) Constant = findOrder(Enum, Long, Order, Context);
    if (!Constant) Constant = findOrder(Enum, Short, Order, Context);
    llvm::raw_string_ostream Out(Names[indexOf(Order)]);
    if (Constant) Constant->printQualifiedName(Out, Policy);
  }
  return Names;
}

} // namespace

std::optional<Span> SourceText::spanOf(SourceRange Tokens) const {
  if (Tokens.isInvalid()) return std::nullopt;
  CharSourceRange Range = Lexer::makeFileCharRange(CharSourceRange::getTokenRange(Tokens), Sources,
                                                   Context.getLangOpts());
  if (Range.isInvalid()) return std::nullopt;
  auto [File, Begin] = Sources.getDecomposedLoc(Range.getBegin());
  if (!Sources.getFileEntryRefForID(File)) return std::nullopt;
  return Span{File, Begin, Sources.getFileOffset(Range.getEnd())};
}

bool SourceText::areAdjacent(Span First, Span Second) const {
  return First.File == Second.File && First.End <= Second.Begin &&
         textOf({First.File, First.End, Second.Begin}).trim().empty();
}

SourceLocation SourceText::locationOf(clang::SourceLocation At) const {
  At = Sources.getFileLoc(At);
  SmallString<256> Name = Sources.getFilename(At);
  Sources.getFileManager().FixupRelativePath(Name);
  return {std::string(Name), Sources.getSpellingLineNumber(At),
          Sources.getSpellingColumnNumber(At)};
}

DebugPosition SourceText::positionOf(clang::SourceLocation At) {
  PresumedLoc Presumed = Sources.getPresumedLoc(At);
  if (Presumed.isInvalid()) return {};
  // Debug information has no room for a larger column.
  unsigned Column = Presumed.getColumn() <= UINT16_MAX ? Presumed.getColumn() : 0;
  return {realPath(Presumed.getFilename()), Presumed.getLine(), Column};
}

std::string SourceText::keyOf(SourceRange Tokens) {
  clang::SourceLocation At = Tokens.getBegin(), InFile = Sources.getFileLoc(At);
  std::string Key =
      realPath(Sources.getFilename(InFile)) + ":" + std::to_string(Sources.getFileOffset(InFile));
  if (spanOf(Tokens)) return Key;
  for (; At.isMacroID(); At = Sources.getImmediateMacroCallerLoc(At))
    if (clang::SourceLocation Spelled = Sources.getSpellingLoc(At);
        !Sources.isWrittenInScratchSpace(Spelled))
      Key += ":" + std::to_string(Sources.getFileOffset(Spelled));
  return Key;
}

FileKind SourceText::kindOf(clang::SourceLocation At) {
  if (At.isInvalid()) return FileKind::Library;
  At = Sources.getSpellingLoc(At);
  auto [It, IsNew] = Kinds.try_emplace(Sources.getFileID(At));
  if (IsNew) It->second = kindOfFile(realPath(Sources.getFilename(At)));
  return It->second;
}

const std::string &SourceText::realPath(StringRef Name) {
  auto It = RealPaths.find(Name);
  if (It != RealPaths.end()) return It->second;
  SmallString<256> Absolute(Name);
  Sources.getFileManager().makeAbsolutePath(Absolute);
  return RealPaths.emplace(Name, realPathOf("", Absolute.str())).first->second;
}

OrderNames namesWithPrefix(StringRef Prefix) {
  OrderNames Names;
  for (MemoryOrder Order : AllOrders) {
    StringRef Name = nameOf(Order);
    Names[indexOf(Order)] = Prefix.str() + (Prefix == "__ATOMIC_" ? Name.upper() : Name.str());
  }
  return Names;
}

std::optional<OrderNames> namesLike(const Expr &Argument, const SourceText &Text) {
  const Expr *Written = Argument.IgnoreParenImpCasts();
  const auto *Reference = dyn_cast<DeclRefExpr>(Written);
  const EnumDecl *Enum = enumOf(Argument.getType());
  // A builtin takes an int, and in C so is an enumerator.
  if (!Enum && isOrderType(Written->getType())) Enum = enumOf(Written->getType());
  if (!Enum && Reference && isa<EnumConstantDecl>(Reference->getDecl()))
    if (const auto *Owner = cast<EnumDecl>(Reference->getDecl()->getDeclContext());
        isOrderType(Text.Context.getEnumType(Owner)))
      Enum = Owner;
  std::optional<Span> Bytes = Text.spanOf(Written->getSourceRange());
  StringRef Source = Bytes ? Text.textOf(*Bytes) : "";
  // C converts the builtin names to the enumeration by itself.
  bool KeepBuiltin = Source.starts_with("__ATOMIC_") && !Text.Context.getLangOpts().CPlusPlus;
  OrderNames Names =
      Enum && !KeepBuiltin ? namesOfEnum(*Enum, Text.Context) : namesWithPrefix("__ATOMIC_");

  // A using-declaration may bring in some orders and not others. A macro's name may end in the
  // name that it stands for, and says nothing about other macros.
  if (Reference && Reference->getDecl()->getIdentifier())
    if (StringRef Name = Reference->getDecl()->getName();
        Source.consume_back(Name) && (Source.empty() || Source.rtrim().ends_with("::")))
      if (auto Parts = splitOrderName(Name))
        for (MemoryOrder Order : AllOrders) {
          std::string Sibling = Parts->second.str() + std::string(nameOf(Order));
          const NamedDecl *Found =
              findOrder(*Reference->getFoundDecl()->getDeclContext(), Sibling, Order, Text.Context);
          if (Found &&
              Text.Sources.isBeforeInTranslationUnit(Found->getLocation(), Written->getBeginLoc()))
            Names[indexOf(Order)] = Source.str() + Sibling;
        }
  if (llvm::is_contained(Names, "")) return std::nullopt;
  return Names;
}

bool isOrderType(QualType Type) {
  const EnumDecl *Enum = enumOf(Type);
  if (!Enum) return false;
  const TypedefNameDecl *Alias = Enum->getTypedefNameForAnonDecl();
  return (Alias ? Alias->getName() : Enum->getName()) == "memory_order";
}

bool hasStandardValues(QualType Type) {
  const EnumDecl *Enum = enumOf(Type);
  return !Enum || all_of(Enum->enumerators(), [](const EnumConstantDecl *Constant) {
    auto Parts = splitOrderName(Constant->getName());
    return !Parts || orderFromLiteral(Constant->getInitVal().getExtValue()) == Parts->first;
  });
}

std::optional<MemoryOrder> evaluateOrder(const Expr &Argument, const ASTContext &Context) {
  Expr::EvalResult Result;
  if (Argument.isValueDependent() || !Argument.EvaluateAsInt(Result, Context)) return std::nullopt;
  return orderOfValue(Argument.getType(), Result.Val.getInt().getExtValue());
}

} // namespace unfence
