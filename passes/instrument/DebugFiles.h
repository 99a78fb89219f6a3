// Identifies the files and functions that debug information names.
#ifndef UNFENCE_PASSES_INSTRUMENT_DEBUGFILES_H
#define UNFENCE_PASSES_INSTRUMENT_DEBUGFILES_H

#include "passes/records/SourceFiles.h"
#include "passes/records/SourceRecord.h"

#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/FileSystem.h"

namespace unfence {

class DebugFiles {
public:
  /// What reports call the file that `Name` opens: the first name it was met under.
  const std::string &nameOf(const std::string &Name) {
    return Names.try_emplace(realPathOf("", Name), tidyPath(Name)).first->second;
  }

  FileKind kindOf(const llvm::DIFile *File) { return entryOf(File).Kind; }
  bool isUsers(const llvm::DIFile *File) { return kindOf(File) == FileKind::User; }

  DebugPosition positionOf(const llvm::DILocation &At) {
    return {entryOf(At.getFile()).RealPath, At.getLine(), At.getColumn()};
  }

  SourceLocation locationOf(const llvm::DILocation &At) {
    const Entry &File = entryOf(At.getFile());
    return {Names.try_emplace(File.RealPath, File.Name).first->second, At.getLine(),
            At.getColumn()};
  }

  /// The symbol of each function, which outlasts its inlining. Line tables alone do not hold it.
  std::map<const llvm::DISubprogram *, std::string> Symbols;
  /// The calls that the user's code made before any inlining.
  std::set<DebugPosition> Calls;

private:
  struct Entry {
    std::string RealPath, Name;
    FileKind Kind = FileKind::Library;
  };

  const Entry &entryOf(const llvm::DIFile *File) {
    auto [It, IsNew] = Entries.try_emplace(File);
    Entry &Found = It->second;
    if (!IsNew || !File) return Found;
    Found.RealPath = realPathOf(File->getDirectory(), File->getFilename());
    Found.Kind = kindOfFile(Found.RealPath);
    bool Opens = llvm::sys::fs::equivalent(File->getFilename(), Found.RealPath);
    Found.Name = Opens ? tidyPath(File->getFilename()) : Found.RealPath;
    return Found;
  }

  std::map<const llvm::DIFile *, Entry> Entries;
  /// By real path.
  std::map<std::string, std::string> Names;
};

} // namespace unfence

#endif
