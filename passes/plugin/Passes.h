// The LLVM passes that the plugin adds to the user's compilation.
#ifndef UNFENCE_PASSES_PLUGIN_PASSES_H
#define UNFENCE_PASSES_PLUGIN_PASSES_H

#include <functional>

namespace llvm {
class Module;
class PassBuilder;
} // namespace llvm

namespace unfence {

/// A callback that puts `Work` before every other pass, at any level of optimisation.
std::function<void(llvm::PassBuilder &)> runFirst(std::function<void(llvm::Module &)> Work);

/// Lets an object file with checks link without the checker, which alone runs them.
void detachChecks(llvm::Module &M);

} // namespace unfence

#endif
