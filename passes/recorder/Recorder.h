// Puts the record of a translation unit, and the markers of its fences, into its module.
#ifndef UNFENCE_PASSES_RECORDER_RECORDER_H
#define UNFENCE_PASSES_RECORDER_RECORDER_H

#include <memory>

namespace clang {
class ASTConsumer;
class CompilerInstance;
} // namespace clang

namespace unfence {

enum class FenceOffers {
  None,
  Editable,
  /// Also in system headers: a header that was checked may be one in another compilation.
  Everywhere,
};

/// To be made before preprocessing starts, and to run before the code generator. Only a check needs
/// the `SourceOutline`, which `Outlines` asks for.
std::unique_ptr<clang::ASTConsumer> createRecorder(clang::CompilerInstance &Compiler,
                                                   FenceOffers Offering, bool Outlines);

} // namespace unfence

#endif
