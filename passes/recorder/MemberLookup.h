// Guesses what a name means in a template that was never instantiated.
#ifndef UNFENCE_PASSES_RECORDER_MEMBERLOOKUP_H
#define UNFENCE_PASSES_RECORDER_MEMBERLOOKUP_H

#include "passes/recorder/DeclKeys.h"

#include "clang/AST/DeclCXX.h"
#include "llvm/ADT/SetVector.h"

namespace unfence {

/// A name may mean any member of a class that the function's own class or parameters lead to,
/// through bases, fields, member types and template arguments. A bare type parameter leads to every
/// class that has a member which the function asks of it, unless one of those others does.
class MemberLookup {
public:
  explicit MemberLookup(DeclKeys &Keys) : Keys(Keys) {}

  /// Every definition must be added before the first lookup.
  void addDefinition(const clang::CXXRecordDecl &Class);
  /// The function asks this member of an object whose type is a template parameter. Call this for
  /// all of them before its first lookup.
  void addRequirement(const clang::FunctionDecl &From, clang::DeclarationName Name);
  std::vector<const clang::NamedDecl *> find(const clang::FunctionDecl &From,
                                             clang::DeclarationName Name);

private:
  using ClassSet = llvm::SetVector<const clang::CXXRecordDecl *>;
  const ClassSet &relativesOf(const clang::CXXRecordDecl &Class);
  void addClassesOf(clang::QualType Type, ClassSet &Classes);
  void addClassesOf(llvm::ArrayRef<clang::TemplateArgument> Arguments, ClassSet &Classes);
  void addClass(const clang::CXXRecordDecl *Class, ClassSet &Classes);

  DeclKeys &Keys;
  std::map<DeclKey, std::vector<const clang::CXXRecordDecl *>> Instances;
  std::map<const clang::CXXRecordDecl *, ClassSet> Relatives;
  ClassSet All;
  /// The classes that a function's type parameters may stand for.
  std::map<const clang::FunctionDecl *, ClassSet> Candidates;
};

} // namespace unfence

#endif
