// The LLVM passes that the plugin adds to the user's compilation.
#include "passes/plugin/Passes.h"

#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/IPO/GlobalDCE.h"

using namespace llvm;

namespace unfence {
namespace {

struct FirstPass : PassInfoMixin<FirstPass> {
  std::function<void(Module &)> Work;

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) const {
    Work(M);
    return PreservedAnalyses::none();
  }
  static bool isRequired() { return true; }
};

} // namespace

std::function<void(PassBuilder &)> runFirst(std::function<void(Module &)> Work) {
  return [Pass = FirstPass{{}, std::move(Work)}](PassBuilder &Builder) {
    Builder.registerPipelineStartEPCallback(
        [Pass](ModulePassManager &Passes, OptimizationLevel) { Passes.addPass(FirstPass(Pass)); });
  };
}

void detachChecks(Module &M) {
  for (GlobalObject &Symbol : M.global_objects())
    if (Symbol.isDeclaration() && Symbol.getName().starts_with("__unfence_")) {
      Symbol.setLinkage(GlobalValue::ExternalWeakLinkage);
      Symbol.setDSOLocal(false);
    } else if (Symbol.getName().starts_with("__unfence_check_")) {
      Symbol.setLinkage(GlobalValue::InternalLinkage);
    }
  ModuleAnalysisManager Unused;
  GlobalDCEPass().run(M, Unused);
}

} // namespace unfence
