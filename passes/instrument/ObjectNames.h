// Names what an address points to, from debug information.
#ifndef UNFENCE_PASSES_INSTRUMENT_OBJECTNAMES_H
#define UNFENCE_PASSES_INSTRUMENT_OBJECTNAMES_H

#include "passes/instrument/DebugFiles.h"

namespace unfence {

struct ObjectName {
  /// For reports: `top_`, `Node::value`, `slots[2].turn`. Empty if unknown.
  std::string Text;
  /// The variable and the fields that lead to it, each field also as `Type::field`.
  std::vector<std::string> Parts;
  /// Whether it is a pointer or an atomic pointer.
  bool IsPointer = false;
};

/// Names the innermost variable or field that holds `Size` bytes at `Address`.
ObjectName nameObject(const llvm::Value *Address, uint64_t Size, const llvm::DataLayout &Layout,
                      DebugFiles &Files);

/// For `ProgramInfo::Globals`.
std::map<std::string, std::shared_ptr<const TypeLayout>> layoutsOfGlobals(const llvm::Module &M,
                                                                          DebugFiles &Files);

/// `Stack::push`, without namespaces and template arguments.
std::string shortNameOf(const llvm::DISubprogram &Function);

} // namespace unfence

#endif
