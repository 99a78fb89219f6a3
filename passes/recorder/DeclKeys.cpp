// Names declarations alike in all instances of a template and in all translation units.
#include "passes/recorder/DeclKeys.h"

#include "clang/AST/DeclTemplate.h"
#include "llvm/Support/xxhash.h"

using namespace clang;

namespace unfence {
namespace {

const FunctionDecl &patternOf(const FunctionDecl &Function) {
  const FunctionDecl *Pattern = Function.getTemplateInstantiationPattern(/*ForDefinition=*/false);
  if (!Pattern) Pattern = &Function;
  if (const FunctionTemplateDecl *Template = Pattern->getDescribedFunctionTemplate()) {
    while (Template->getInstantiatedFromMemberTemplate())
      Template = Template->getInstantiatedFromMemberTemplate();
    Pattern = Template->getTemplatedDecl();
  }
  return *Pattern->getCanonicalDecl();
}

} // namespace

DeclKey DeclKeys::derived(DeclKey Base, const llvm::Twine &Part) {
  return llvm::xxh3_64bits((llvm::Twine(Base) + " " + Part).str());
}

DeclKey DeclKeys::of(const Decl &D) {
  if (auto It = Known.find(&D); It != Known.end()) return It->second;
  const DeclKey Key = compute(D);
  return Known[&D] = Key;
}

DeclKey DeclKeys::compute(const Decl &D) {
  const Decl *Named = D.getCanonicalDecl();
  if (const auto *Parameter = dyn_cast<ParmVarDecl>(&D)) {
    if (const auto *Function = dyn_cast<FunctionDecl>(D.getDeclContext()))
      return ofParameter(*Function, Parameter->getFunctionScopeIndex());
  } else if (const auto *Function = dyn_cast<FunctionDecl>(&D)) {
    const FunctionDecl &Pattern = patternOf(*Function);
    if (Pattern.isExternC()) return derived(0, Pattern.getNameAsString());
    // Each translation unit may have its own declaration.
    if (!isa<CXXMethodDecl>(Pattern) && !Pattern.isTemplated() && Pattern.isExternallyVisible())
      return derived(0, Pattern.getQualifiedNameAsString() +
                            Pattern.getType().getCanonicalType().getAsString());
    // The members that the compiler declares are all at the name of their class.
    return derived(Pattern.isImplicit() ? 1 + Pattern.getKind() : 0,
                   Text.keyOf(Pattern.getLocation()));
  } else if (const auto *Variable = dyn_cast<VarDecl>(&D)) {
    if (Variable->hasExternalFormalLinkage() && !Variable->isStaticDataMember() &&
        !isa<VarTemplateSpecializationDecl>(Variable) && !Variable->isTemplated())
      return derived(0, Variable->getQualifiedNameAsString());
  } else if (const auto *Field = dyn_cast<FieldDecl>(&D)) {
    if (Field->getParent()->isUnion()) return of(*Field->getParent());
  } else if (const auto *Class = dyn_cast<CXXRecordDecl>(&D)) {
    if (const CXXRecordDecl *Pattern = Class->getTemplateInstantiationPattern())
      Named = Pattern->getCanonicalDecl();
  }
  return derived(0, Text.keyOf(Named->getLocation()));
}

DeclKey DeclKeys::ofBody(const FunctionDecl &Function) {
  if (!Function.isTemplateInstantiation() || Function.isTemplated() || !Function.isDefined())
    return of(Function);
  auto [It, IsNew] = Bodies.try_emplace(Function.getCanonicalDecl());
  if (IsNew) {
    std::string Name;
    llvm::raw_string_ostream Out(Name);
    Function.getNameForDiagnostic(Out, Text.Context.getPrintingPolicy(), /*Qualified=*/true);
    It->second = derived(of(Function), Name);
  }
  return It->second;
}

DeclKey DeclKeys::ofParameter(const FunctionDecl &Function, unsigned Index) {
  // A pack is one parameter of the template, and many of an instance.
  const FunctionDecl &Pattern = patternOf(Function);
  if (Pattern.getNumParams()) Index = std::min(Index, Pattern.getNumParams() - 1);
  return derived(of(Function), llvm::Twine(Index));
}

bool DeclKeys::isAtomic(QualType Type) {
  if (Type.isNull()) return false;
  Type = Type.getNonReferenceType().getCanonicalType();
  if (Type->isAtomicType()) return true;
  if (const auto *Named = Type->getAs<TemplateSpecializationType>()) {
    const TemplateDecl *Template = Named->getTemplateName().getAsTemplateDecl();
    return Template && kindOf(*Template) == FileKind::AtomicHeader;
  }
  const RecordDecl *Record = Type->getAsRecordDecl();
  if (!Record) return false;
  if (kindOf(*Record) == FileKind::AtomicHeader) return true;
  const auto *Class = dyn_cast<CXXRecordDecl>(Record);
  return Class && Class->hasDefinition() && !Class->isDependentContext() &&
         llvm::any_of(Class->bases(), [&](const auto &Base) { return isAtomic(Base.getType()); });
}

} // namespace unfence
