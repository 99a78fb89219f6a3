// Marks the places of fences that compile to nothing: those written relaxed, and those on offer.
#ifndef UNFENCE_PASSES_RECORDER_MARKERS_H
#define UNFENCE_PASSES_RECORDER_MARKERS_H

#include "passes/recorder/Operations.h"
#include "passes/recorder/Recorder.h"

namespace clang {
class Preprocessor;
} // namespace clang

namespace unfence {

/// A marker is a statement in the syntax tree, so the code generator puts it exactly where it would
/// put a fence written there. It is an `asm` that holds only a comment.
class FenceMarkers {
public:
  FenceMarkers(clang::ASTContext &Context, clang::Preprocessor &Macros, FenceOffers Offering)
      : Context(Context), Macros(Macros), Text(Context), Finder(Text), Offering(Offering) {}

  /// Marks every function in the declaration. Must come before their code is generated.
  void mark(clang::Decl &D);

  std::vector<OperationRecord> Offers;

private:
  /// Where a statement would be inserted, and the white space to put round it.
  struct Gap {
    clang::FileID File;
    unsigned Offset = 0;
    std::string Before, After;
    /// The statement that reports point to.
    clang::SourceLocation Beside;
  };

  clang::Stmt *rewrite(clang::Stmt *S, bool FollowsAtomic);
  clang::Stmt *rewriteBlock(clang::CompoundStmt &Block, bool FollowsAtomic);
  bool hasAtomic(const clang::Stmt *S);
  clang::Stmt *markerOfRelaxedFence(const clang::Stmt *S);
  clang::Stmt *marker(llvm::StringRef Key, clang::SourceLocation At);
  clang::Stmt *offer(const std::optional<Gap> &Place);
  std::optional<Gap> gapBefore(const clang::Stmt &S) const;
  std::optional<Gap> gapAfter(const clang::Stmt &S) const;
  std::pair<std::string, OrderNames> fenceNamesAt(clang::SourceLocation At);

  clang::ASTContext &Context;
  clang::Preprocessor &Macros;
  SourceText Text;
  OperationFinder Finder;
  FenceOffers Offering;
  /// Whether the function being marked may take a fence.
  bool IsEditable = false;
  llvm::DenseSet<const clang::FunctionDecl *> Marked;
};

} // namespace unfence

#endif
