// Finds expressions in the bytes of source files, and reads and spells memory orders.
#ifndef UNFENCE_PASSES_RECORDER_SPELLING_H
#define UNFENCE_PASSES_RECORDER_SPELLING_H

#include "passes/records/SourceFiles.h"
#include "passes/records/SourceRecord.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/SourceManager.h"

namespace unfence {

/// Bytes of a file.
struct Span {
  clang::FileID File;
  unsigned Begin = 0, End = 0;
};

class SourceText {
public:
  explicit SourceText(const clang::ASTContext &Context)
      : Context(Context), Sources(Context.getSourceManager()) {}

  /// The bytes that expand to exactly these tokens. Nothing if they are part of a macro's body.
  std::optional<Span> spanOf(clang::SourceRange Tokens) const;
  llvm::StringRef bufferOf(clang::FileID File) const { return Sources.getBufferData(File); }
  llvm::StringRef textOf(Span Bytes) const {
    return bufferOf(Bytes.File).slice(Bytes.Begin, Bytes.End);
  }
  /// Whether `First` is followed by `Second` with only white space between.
  bool areAdjacent(Span First, Span Second) const;

  /// Where the user sees the token: in a macro's argument, or else at the macro's name.
  SourceLocation locationOf(clang::SourceLocation At) const;
  DebugPosition positionOf(clang::SourceLocation At);
  /// Names these tokens alike in every translation unit.
  std::string keyOf(clang::SourceRange Tokens);
  /// Of the file in which the token is spelled.
  FileKind kindOf(clang::SourceLocation At);
  const std::string &realPath(llvm::StringRef Name);

  const clang::ASTContext &Context;
  const clang::SourceManager &Sources;

private:
  std::map<std::string, std::string, std::less<>> RealPaths;
  llvm::DenseMap<clang::FileID, FileKind> Kinds;
};

/// How to write each of `AllOrders`.
using OrderNames = std::array<std::string, AllOrders.size()>;

/// For example `std::memory_order_`, or `__ATOMIC_`, which is followed by capitals.
OrderNames namesWithPrefix(llvm::StringRef Prefix);

/// Names that can take the place of this argument, in its style if it has one.
std::optional<OrderNames> namesLike(const clang::Expr &Argument, const SourceText &Text);

/// Whether it is an enumeration named `memory_order`.
bool isOrderType(clang::QualType Type);

/// Whether the type's values are the `__ATOMIC_*` ones.
bool hasStandardValues(clang::QualType Type);

/// Nothing unless it is a constant.
std::optional<MemoryOrder> evaluateOrder(const clang::Expr &Argument,
                                         const clang::ASTContext &Context);

} // namespace unfence

#endif
