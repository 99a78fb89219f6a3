// Joins the outlines of all translation units, and ties them to the compiled code.
#ifndef UNFENCE_PASSES_INSTRUMENT_MERGEDOUTLINE_H
#define UNFENCE_PASSES_INSTRUMENT_MERGEDOUTLINE_H

#include "passes/instrument/DebugFiles.h"

namespace unfence {

/// Fills `CodeMap::Bodies` and `CodeMap::Definitions` with the functions that reach an atomic.
class MergedOutline {
public:
  /// Takes the outlines out of the records.
  MergedOutline(std::vector<SourceRecord> &Records, DebugFiles &Files, CodeMap &Code);

  /// Null if the function reaches no atomic.
  FunctionDefinition *definitionOf(const llvm::Function &F);
  /// Finds the operation in the source that an instruction at this place performs, and notes that
  /// it was compiled as `Code.Atomics[Index]`. Nothing if there is none.
  std::optional<FieldSet> tie(const llvm::DILocation *At, Operation Op, uint32_t Index);
  void assignSites(const std::vector<SiteInfo> &Sites);

  struct Extent {
    SourceLocation Where;
    unsigned LastLine = 0;
  };
  /// By definition.
  std::vector<Extent> Extents;

private:
  void gather(SourceOutline Outline);
  void linkCalls();
  std::set<DeclKey> withCallers(llvm::function_ref<bool(const OutlinedFunction &)> IsSeed);
  void addBody(const OutlinedFunction &Function);
  FieldSet fieldsOf(std::vector<DeclKey> Names) const;

  DebugFiles &Files;
  CodeMap &Code;
  std::map<DeclKey, OutlinedFunction> Functions;
  std::set<std::pair<DeclKey, DeclKey>> Aliases, Overriders;
  std::map<DeclKey, std::vector<DeclKey>> Callers;
  /// By instance.
  std::map<DeclKey, DeclKey> Templates;
  /// By real path, line and `OutlinedFunction::DebugName`.
  std::map<std::tuple<std::string, unsigned, std::string>, uint32_t> Definitions;
  /// Each a body, and an index into its atomics.
  std::map<CallPath, std::vector<std::pair<uint32_t, uint32_t>>> ByPath;
};

} // namespace unfence

#endif
