// Names declarations alike in all instances of a template and in all translation units.
#ifndef UNFENCE_PASSES_RECORDER_DECLKEYS_H
#define UNFENCE_PASSES_RECORDER_DECLKEYS_H

#include "passes/recorder/Spelling.h"

namespace unfence {

class DeclKeys {
public:
  explicit DeclKeys(SourceText &Text) : Text(Text) {}

  /// The instances of a template share this with the template.
  DeclKey of(const clang::Decl &D);
  /// An instance has its own if its body exists.
  DeclKey ofBody(const clang::FunctionDecl &Function);
  DeclKey ofParameter(const clang::FunctionDecl &Function, unsigned Index);
  DeclKey ofResult(const clang::FunctionDecl &Function) { return derived(of(Function), "result"); }
  static DeclKey derived(DeclKey Base, const llvm::Twine &Part);

  FileKind kindOf(const clang::Decl &D) {
    return Text.kindOf(Text.Sources.getExpansionLoc(D.getLocation()));
  }
  bool isUsers(const clang::Decl &D) { return kindOf(D) == FileKind::User; }
  /// In a template, this goes by the type's name.
  bool isAtomic(clang::QualType Type);

private:
  DeclKey compute(const clang::Decl &D);

  SourceText &Text;
  llvm::DenseMap<const clang::Decl *, DeclKey> Known, Bodies;
};

} // namespace unfence

#endif
