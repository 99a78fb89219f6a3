// Makes one build of a program: links its modules, instruments them and emits machine code.
#ifndef UNFENCE_UTILS_COMPILE_COMPILATION_H
#define UNFENCE_UTILS_COMPILE_COMPILATION_H

#include "utils/unfence/compile/Assertions.h"
#include "utils/unfence/compile/Compile.h"

#include "llvm/IR/LLVMContext.h"
#include "llvm/IR/Module.h"
#include "llvm/Target/TargetMachine.h"

namespace unfence {

/// The steps are called in the order in which they are declared, and may stop after any.
class Compilation {
public:
  /// The output goes to a new folder of this name in the request's work directory.
  Compilation(CompileRequest Request, BuildKind Kind, const std::string &Folder);

  /// Runs Clang, and links its output with the support library.
  llvm::Error link();
  [[nodiscard]] CodeByPlace code() const { return CodeByPlace(*Program); }
  [[nodiscard]] bool isLibraryCheck() const { return hasLibraryCheck(*Program); }
  /// Of the builds that isolate assertions.
  [[nodiscard]] AssertionCount assertions() const { return Assertions; }
  /// The result has the sites and points of `Earlier` under their numbers, and then this build's.
  llvm::Expected<ProgramInfo> instrument(const ProgramInfo &Earlier);
  [[nodiscard]] const std::vector<AtomicInstruction> &atomics() const { return Atomics; }
  /// Returns the path of the shared object.
  llvm::Expected<std::string> emit();

private:
  [[nodiscard]] bool marksAssertions() const {
    return Kind == BuildKind::IsolatedAssertions || Kind == BuildKind::JudgedNdebug;
  }
  llvm::Error addBuildFlags();
  [[nodiscard]] bool isScratch(const std::string &File) const;
  llvm::Error createTarget();
  llvm::Error addInput(size_t Index);
  llvm::Error addSupport();
  void dropUnreachable();
  void runPasses(llvm::StringRef Pipeline);
  llvm::Error emitObject(const std::string &Path);

  CompileRequest Request;
  BuildKind Kind;
  std::string Errors;
  llvm::LLVMContext Context;
  std::unique_ptr<llvm::TargetMachine> Machine;
  std::unique_ptr<llvm::Module> Program;
  std::map<std::string, uint64_t> IrHashes;
  bool HasSupport = false;
  AssertionCount Assertions;
  std::vector<AtomicInstruction> Atomics;
};

} // namespace unfence

#endif
