// Registers the Clang plugin, which puts the record of a translation unit into its module.
#include "passes/clang/Survey.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Expr.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"

using namespace clang;

namespace unfence {
namespace {

class RecordingConsumer : public ASTConsumer {
public:
  explicit RecordingConsumer(CompilerInstance &Compiler) : Compiler(Compiler) {}

  /// Runs before the code generator finishes the module, so it still accepts a declaration.
  void HandleTranslationUnit(ASTContext &Context) override {
    if (Compiler.getDiagnostics().hasErrorOccurred()) return;
    std::string Comment = encodeRecord(survey(Context, Compiler.getPreprocessor()));
    auto *Literal = StringLiteral::Create(
        Context, Comment, StringLiteralKind::Ordinary, /*Pascal=*/false,
        Context.getStringLiteralArrayType(Context.CharTy, Comment.size()), clang::SourceLocation());
    Compiler.getASTConsumer().HandleTopLevelDecl(DeclGroupRef(
        FileScopeAsmDecl::Create(Context, Context.getTranslationUnitDecl(), Literal, {}, {})));
  }

private:
  CompilerInstance &Compiler;
};

class RecordingAction : public PluginASTAction {
protected:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    return std::make_unique<RecordingConsumer>(Compiler);
  }
  bool ParseArgs(const CompilerInstance &, const std::vector<std::string> &) override {
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }
};

FrontendPluginRegistry::Add<RecordingAction> Registration("unfence",
                                                          "record the memory orders in the source");

} // namespace
} // namespace unfence
