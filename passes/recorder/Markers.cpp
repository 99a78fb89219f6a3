// Marks the places of fences that compile to nothing: those written relaxed, and those on offer.
#include "passes/recorder/Markers.h"

#include "clang/AST/DeclFriend.h"
#include "clang/AST/ExprCXX.h"
#include "clang/AST/StmtCXX.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace unfence {
namespace {

bool isMarker(const Stmt *S) {
  const auto *Assembly = dyn_cast<GCCAsmStmt>(S);
  return Assembly && keyOfMarker(Assembly->getAsmString()->getString());
}

/// The slot of the statement that the labels in `Slot` stand before.
Stmt *&afterLabels(Stmt *&Slot) {
  if (!isa<SwitchCase, LabelStmt>(Slot)) return Slot;
  Stmt **Last = nullptr;
  for (Stmt *&Child : Slot->children()) Last = &Child;
  return afterLabels(*Last);
}

/// The text from the start of the line to `Offset`.
StringRef lineUpTo(StringRef Buffer, size_t Offset) {
  return Buffer.slice(Buffer.take_front(Offset).rfind('\n') + 1, Offset);
}

StringRef lineEndAfter(StringRef Buffer, size_t Offset) {
  return Buffer.take_front(Buffer.find('\n', Offset)).ends_with("\r") ? "\r\n" : "\n";
}

} // namespace

void FenceMarkers::mark(Decl &D) {
  clang::SourceLocation At = Text.Sources.getExpansionLoc(D.getLocation());
  if (!isa<TranslationUnitDecl>(D) && Text.kindOf(At) != FileKind::User) return;
  if (auto *Friend = dyn_cast<FriendDecl>(&D); Friend && Friend->getFriendDecl())
    mark(*Friend->getFriendDecl());
  auto *Scope = dyn_cast<DeclContext>(&D);
  if (!Scope || Scope->isDependentContext()) return;
  if (auto *Function = dyn_cast<FunctionDecl>(&D)) {
    if (!Function->doesThisDeclarationHaveABody() || !Function->getBody() ||
        Function->isInvalidDecl() || Function->isConsteval() || !Marked.insert(Function).second)
      return;
    // Constant evaluation would stop at a fence. Every lambda is constexpr if it can be.
    const auto *Method = dyn_cast<CXXMethodDecl>(Function);
    IsEditable = (Offering == FenceOffers::Everywhere ||
                  (Offering == FenceOffers::Editable && !Text.Sources.isInSystemHeader(At))) &&
                 (!Function->isConstexpr() || (Method && Method->getParent()->isLambda()));
    if (Stmt *Body = rewrite(Function->getBody(), false); Body != Function->getBody())
      Function->setBody(Body);
  }
  for (Decl *Inner : Scope->decls()) mark(*Inner);
}

Stmt *FenceMarkers::rewrite(Stmt *S, bool FollowsAtomic) {
  if (!S || isa<Expr, DeclStmt>(S)) return S;
  if (auto *Block = dyn_cast<CompoundStmt>(S)) return rewriteBlock(*Block, FollowsAtomic);
  if (auto *If = dyn_cast<IfStmt>(S))
    for (auto [Branch, Set] :
         {std::pair(If->getThen(), &IfStmt::setThen), std::pair(If->getElse(), &IfStmt::setElse)})
      if (Stmt *Marker = markerOfRelaxedFence(Branch))
        (If->*Set)(CompoundStmt::Create(Context, {Branch, Marker}, {}, {}, {}));
  bool Decides = IsEditable && isa<IfStmt, WhileStmt, ForStmt>(S) && hasAtomic(S);
  for (Stmt *&Child : S->children()) Child = rewrite(Child, Decides);
  return S;
}

Stmt *FenceMarkers::rewriteBlock(CompoundStmt &Block, bool FollowsAtomic) {
  // The instances of a template share the statements that depend on no argument.
  if (any_of(Block.body(), isMarker)) return &Block;
  bool TakesOffers = IsEditable && Block.getLBracLoc().isFileID() && Block.getRBracLoc().isFileID();
  SmallVector<Stmt *, 16> Body;
  bool GapIsTaken = false;
  for (Stmt *&Child : Block.body()) {
    Stmt *&Slot = afterLabels(Child);
    bool IsLabelled = &Slot != &Child;
    bool IsAtomic = TakesOffers && hasAtomic(Slot);
    Stmt *Statement = Slot = rewrite(Slot, false);
    if (IsLabelled) Body.push_back(Child);

    bool WantsGap = TakesOffers && (IsAtomic || FollowsAtomic) && (IsLabelled || !GapIsTaken);
    Stmt *Before = WantsGap ? offer(gapBefore(*Statement)) : nullptr;
    if (Before && IsLabelled)
      Slot = Before;
    else if (Before)
      Body.push_back(Before);
    if (Before || !IsLabelled) Body.push_back(Statement);
    if (Stmt *Marker = markerOfRelaxedFence(Statement)) Body.push_back(Marker);

    Stmt *After = IsAtomic && !isa<ReturnStmt, CoreturnStmt>(Statement)
                      ? offer(gapAfter(*Statement))
                      : nullptr;
    if (After) Body.push_back(After);
    GapIsTaken = After;
    FollowsAtomic = IsAtomic;
  }
  if (Body.size() == Block.size()) return &Block;
  return CompoundStmt::Create(Context, Body,
                              Block.hasStoredFPFeatures() ? Block.getStoredFPFeatures()
                                                          : FPOptionsOverride(),
                              Block.getLBracLoc(), Block.getRBracLoc());
}

/// Leaves out nested blocks, which get their own offers, unless a macro hides them.
bool FenceMarkers::hasAtomic(const Stmt *S) {
  if (!S || isa<LambdaExpr, UnaryExprOrTypeTraitExpr>(S)) return false;
  if (isa<CompoundStmt>(S) && S->getBeginLoc().isFileID()) return false;
  if (const auto *E = dyn_cast<Expr>(S); E && !E->isInstantiationDependent())
    for (const SourceOperation &Found : Finder.operationsOf(*E))
      if (Found.Op != Operation::Fence && Found.Form != SourceOperation::Syntax::Opaque)
        return true;
  return any_of(S->children(), [&](const Stmt *Child) { return hasAtomic(Child); });
}

Stmt *FenceMarkers::markerOfRelaxedFence(const Stmt *S) {
  const auto *Call = dyn_cast_or_null<CallExpr>(S);
  const FunctionDecl *Callee = Call ? Call->getDirectCallee() : nullptr;
  if (!Callee || !Callee->getIdentifier() || !Callee->getName().ends_with("thread_fence"))
    return nullptr;
  for (const SourceOperation &Found : Finder.operationsOf(*Call))
    if (Found.Op == Operation::Fence && !Found.IsWrapper && Found.Order &&
        evaluateOrder(*Found.Order, Context) == MemoryOrder::Relaxed)
      return marker("", Call->getExprLoc());
  return nullptr;
}

Stmt *FenceMarkers::marker(StringRef Key, clang::SourceLocation At) {
  std::string Comment = markerFor(Key);
  auto *Literal = clang::StringLiteral::Create(
      Context, Comment, StringLiteralKind::Ordinary, /*Pascal=*/false,
      Context.getStringLiteralArrayType(Context.CharTy, Comment.size()), At);
  return new (Context) GCCAsmStmt(Context, At, /*issimple=*/true, /*isvolatile=*/true, 0, 0,
                                  nullptr, nullptr, nullptr, Literal, 0, nullptr, 0, At);
}

Stmt *FenceMarkers::offer(const std::optional<Gap> &Place) {
  if (!Place) return nullptr;
  clang::SourceLocation At = Text.Sources.getComposedLoc(Place->File, Place->Offset);
  auto [Function, Names] = fenceNamesAt(At);
  OperationRecord &Record = Offers.emplace_back();
  Record.Key = llvm::utohexstr(llvm::xxh3_64bits(Text.keyOf(At)));
  SiteInfo &Info = Record.Info;
  Info.Rules.Op = Operation::Fence;
  Info.Rules.Written = MemoryOrder::Relaxed;
  Info.Offered = true;
  Info.Callee = Function;
  Info.Where = Text.locationOf(At);
  Info.Where.Column += Place->Before.size();
  for (MemoryOrder Order : llvm::drop_begin(AllOrders)) {
    std::string Statement = Function + "(" + Names[indexOf(Order)] + ");";
    Info.Rewrites.push_back(
        {Order, std::nullopt, {{"", Place->Offset, 0, Place->Before + Statement + Place->After}}});
  }
  return marker(Record.Key, Place->Beside);
}

std::optional<FenceMarkers::Gap> FenceMarkers::gapBefore(const Stmt &S) const {
  // An attribute or a pragma may begin before the statement's first token.
  std::optional<Span> Bytes = Text.spanOf(S.getSourceRange());
  if (!Bytes || isa<AttributedStmt>(S)) return std::nullopt;
  StringRef Buffer = Text.bufferOf(Bytes->File), Lead = lineUpTo(Buffer, Bytes->Begin);
  StringRef Earlier = Buffer.take_front(Bytes->Begin).rtrim();
  if (Earlier.ends_with("]]") || Earlier.ends_with("\\")) return std::nullopt;
  if (Lead.trim().empty())
    return Gap{Bytes->File, unsigned(Bytes->Begin - Lead.size()), Lead.str(),
               lineEndAfter(Buffer, Bytes->Begin).str(), S.getBeginLoc()};
  // The statement's own edit may start at its first byte.
  if (Lead.ends_with(" ")) return Gap{Bytes->File, Bytes->Begin - 1, " ", "", S.getBeginLoc()};
  return Gap{Bytes->File, Bytes->Begin, "", " ", S.getBeginLoc()};
}

std::optional<FenceMarkers::Gap> FenceMarkers::gapAfter(const Stmt &S) const {
  std::optional<Span> Bytes = Text.spanOf(S.getSourceRange());
  if (!Bytes) return std::nullopt;
  StringRef Buffer = Text.bufferOf(Bytes->File), Own = Text.textOf(*Bytes);
  unsigned End = Bytes->End;
  Token Next;
  Lexer(Text.Sources.getLocForStartOfFile(Bytes->File), Context.getLangOpts(), Buffer.begin(),
        Buffer.begin() + End, Buffer.end())
      .LexFromRawLexer(Next);
  if (!Own.ends_with(";") && Next.is(tok::semi))
    End = Text.Sources.getFileOffset(Next.getEndLoc());
  else if (!Own.ends_with(";") && (!Own.ends_with("}") || isa<Expr>(S)))
    return std::nullopt;

  StringRef Rest = Buffer.drop_front(End).split('\n').first, Comment = Rest.trim();
  if (!Comment.empty() && (!Comment.starts_with("//") || Comment.ends_with("\\")))
    return Gap{Bytes->File, End, " ", "", S.getBeginLoc()};
  StringRef Indent = lineUpTo(Buffer, Bytes->Begin).take_while(isHorizontalWhitespace);
  return Gap{Bytes->File, unsigned(End + Rest.size() + 1), Indent.str(),
             lineEndAfter(Buffer, End).str(), S.getBeginLoc()};
}

std::pair<std::string, OrderNames> FenceMarkers::fenceNamesAt(clang::SourceLocation At) {
  IdentifierInfo *Name = Macros.getIdentifierInfo("atomic_thread_fence");
  auto IsEarlier = [&](clang::SourceLocation Declared) {
    return Text.Sources.isBeforeInTranslationUnit(Declared, At);
  };
  if (const MacroInfo *Macro = Macros.getMacroInfo(Name)) {
    if (IsEarlier(Macro->getDefinitionLoc()) &&
        Text.kindOf(Macro->getDefinitionLoc()) == FileKind::AtomicHeader)
      return {"atomic_thread_fence", namesWithPrefix("memory_order_")};
  } else if (Context.getLangOpts().CPlusPlus) {
    for (const NamedDecl *Found :
         Context.getTranslationUnitDecl()->lookup(Macros.getIdentifierInfo("std")))
      if (const auto *Std = dyn_cast<NamespaceDecl>(Found))
        for (const NamedDecl *Function : Std->lookup(Name))
          if (IsEarlier(Function->getLocation()))
            return {"std::atomic_thread_fence", namesWithPrefix("std::memory_order_")};
  }
  return {"__atomic_thread_fence", namesWithPrefix("__ATOMIC_")};
}

} // namespace unfence
