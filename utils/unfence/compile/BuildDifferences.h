// Finds where the program that we compiled may differ from the one that its build compiles.
#ifndef UNFENCE_UTILS_COMPILE_BUILDDIFFERENCES_H
#define UNFENCE_UTILS_COMPILE_BUILDDIFFERENCES_H

#include "utils/unfence/compile/Configurations.h"

#include "llvm/Support/Error.h"

namespace llvm {
class Module;
} // namespace llvm

namespace unfence {

/// Returns a clause for each way in which the build's compiler, flags or target could matter. Fails
/// if the code that the target would compile is not in `M`.
llvm::Expected<std::vector<std::string>> assumptionsAboutBuild(const llvm::Module &M,
                                                               const Configuration &Way);

/// Equal for two compilations of a file if a check of one holds for the other. Spoils `M`.
std::string meaningOf(llvm::Module &M);

/// The flags that only one of the two has, as a phrase.
std::string describeDifference(const Configuration &First, const Configuration &Second);

} // namespace unfence

#endif
