// Gets the result for the file being compiled, from the cache or from `unfence relax`.
#ifndef UNFENCE_PASSES_PLUGIN_RUNRELAX_H
#define UNFENCE_PASSES_PLUGIN_RUNRELAX_H

#include "passes/plugin/PluginOptions.h"
#include "passes/records/SavedResult.h"

namespace clang {
class CompilerInstance;
} // namespace clang

namespace unfence {

struct SearchOutput {
  SavedResult Result;
  /// What the command printed, with any counterexample.
  std::string Report;
  bool WasCached = false;
  /// Why it could not be put in the cache.
  std::string CacheProblem;
};

/// The flags that make the host compile the same code. Its own system headers replace the target's.
std::vector<std::string> flagsForHost(clang::CompilerInstance &Compiler);

/// The checked code runs in a child process.
llvm::Expected<SearchOutput> searchUnit(clang::CompilerInstance &Compiler,
                                        const PluginOptions &Options, const UnitSources &Unit);

} // namespace unfence

#endif
