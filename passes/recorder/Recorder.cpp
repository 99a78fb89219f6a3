// Puts the record of a translation unit, and the markers of its fences, into its module.
#include "passes/recorder/Recorder.h"

#include "passes/recorder/FindSites.h"
#include "passes/recorder/Markers.h"
#include "passes/recorder/OutlineFunctions.h"
#include "passes/recorder/PreprocessorHashes.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace unfence {
namespace {

class Recorder : public ASTConsumer {
public:
  Recorder(CompilerInstance &Compiler, FenceOffers Offering, bool Outlines)
      : Compiler(Compiler), Outlines(Outlines),
        Markers(Compiler.getASTContext(), Compiler.getPreprocessor(), Offering) {
    auto Callbacks = std::make_unique<PreprocessorHasher>(Compiler.getPreprocessor());
    Hasher = Callbacks.get();
    Compiler.getPreprocessor().addPPCallbacks(std::move(Callbacks));
  }

  bool HandleTopLevelDecl(DeclGroupRef Group) override {
    if (!Compiler.getDiagnostics().hasErrorOccurred())
      for (Decl *D : Group) Markers.mark(*D);
    return true;
  }

  /// Runs before the code generator finishes the module, so it still accepts a declaration.
  void HandleTranslationUnit(ASTContext &Context) override {
    if (Compiler.getDiagnostics().hasErrorOccurred()) return;
    Markers.mark(*Context.getTranslationUnitDecl());
    SourceRecord Record = findSites(Context, Compiler.getPreprocessor());
    llvm::append_range(Record.Operations, Markers.Offers);
    if (Outlines) Record.Outline = outlineFunctions(Context);
    Record.FileHashes = hashFilesRead(Context.getSourceManager());
    Record.Preprocessed = Hasher->hashes();

    std::string Comment = encodeRecord(std::move(Record));
    auto *Literal = clang::StringLiteral::Create(
        Context, Comment, StringLiteralKind::Ordinary, /*Pascal=*/false,
        Context.getStringLiteralArrayType(Context.CharTy, Comment.size()), clang::SourceLocation());
    Compiler.getASTConsumer().HandleTopLevelDecl(DeclGroupRef(
        FileScopeAsmDecl::Create(Context, Context.getTranslationUnitDecl(), Literal, {}, {})));
  }

private:
  CompilerInstance &Compiler;
  bool Outlines;
  FenceMarkers Markers;
  const PreprocessorHasher *Hasher;
};

} // namespace

std::unique_ptr<ASTConsumer> createRecorder(CompilerInstance &Compiler, FenceOffers Offering,
                                            bool Outlines) {
  return std::make_unique<Recorder>(Compiler, Offering, Outlines);
}

} // namespace unfence
