// Registers the Clang plugin that records the sites of a file for the `unfence` command.
#include "passes/recorder/Recorder.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/Frontend/FrontendPluginRegistry.h"

using namespace clang;

namespace unfence {
namespace {

class RecordingAction : public PluginASTAction {
protected:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    return createRecorder(Compiler, OfferFences ? FenceOffers::Editable : FenceOffers::None,
                          /*Outlines=*/true);
  }
  bool ParseArgs(const CompilerInstance &, const std::vector<std::string> &Arguments) override {
    OfferFences = llvm::is_contained(Arguments, "offer-fences");
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }

private:
  bool OfferFences = false;
};

FrontendPluginRegistry::Add<RecordingAction> Registration("unfence_record",
                                                          "record the memory orders in the source");

} // namespace
} // namespace unfence
