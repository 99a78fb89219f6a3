// Guesses what a name means in a template that was never instantiated.
#include "passes/recorder/MemberLookup.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace unfence {

void MemberLookup::addClass(const CXXRecordDecl *Class, ClassSet &Classes) {
  if (Class && Class->hasDefinition() && Keys.isUsers(*Class))
    Classes.insert(Class->getDefinition());
}

void MemberLookup::addClassesOf(ArrayRef<TemplateArgument> Arguments, ClassSet &Classes) {
  for (const TemplateArgument &Argument : Arguments) {
    if (Argument.getKind() == TemplateArgument::Type) addClassesOf(Argument.getAsType(), Classes);
    if (Argument.getKind() == TemplateArgument::Pack)
      addClassesOf(Argument.pack_elements(), Classes);
  }
}

void MemberLookup::addClassesOf(QualType Type, ClassSet &Classes) {
  if (Type.isNull()) return;
  const clang::Type *Bare = Type.getCanonicalType()->getBaseElementTypeUnsafe();
  if (!Bare->getPointeeType().isNull()) return addClassesOf(Bare->getPointeeType(), Classes);
  if (const auto *Member = dyn_cast<DependentNameType>(Bare))
    return addClassesOf(QualType(Member->getQualifier()->getAsType(), 0), Classes);
  if (const auto *Named = dyn_cast<TemplateSpecializationType>(Bare)) {
    if (const TemplateDecl *Template = Named->getTemplateName().getAsTemplateDecl())
      addClass(dyn_cast_or_null<CXXRecordDecl>(Template->getTemplatedDecl()), Classes);
    return addClassesOf(Named->template_arguments(), Classes);
  }
  const CXXRecordDecl *Class = Bare->getAsCXXRecordDecl();
  if (Classes.contains(Class)) return;
  addClass(Class, Classes);
  if (const auto *Instance = dyn_cast_or_null<ClassTemplateSpecializationDecl>(Class))
    addClassesOf(Instance->getTemplateArgs().asArray(), Classes);
}

const MemberLookup::ClassSet &MemberLookup::relativesOf(const CXXRecordDecl &Class) {
  auto [It, IsNew] = Relatives.try_emplace(&Class);
  ClassSet &Classes = It->second;
  if (!IsNew) return Classes;
  addClass(&Class, Classes);
  for (size_t Next = 0; Next < Classes.size(); ++Next) {
    const CXXRecordDecl &Relative = *Classes[Next];
    if (Relative.isDependentContext())
      for (const CXXRecordDecl *Instance : Instances[Keys.of(Relative)]) {
        addClass(Instance, Classes);
        if (const auto *Named = dyn_cast<ClassTemplateSpecializationDecl>(Instance))
          addClassesOf(Named->getTemplateArgs().asArray(), Classes);
      }
    for (const CXXBaseSpecifier &Base : Relative.bases()) addClassesOf(Base.getType(), Classes);
    for (const Decl *Member : Relative.decls()) {
      if (isa<FieldDecl, VarDecl>(Member))
        addClassesOf(cast<ValueDecl>(Member)->getType(), Classes);
      else if (const auto *Alias = dyn_cast<TypedefNameDecl>(Member))
        addClassesOf(Alias->getUnderlyingType(), Classes);
      else if (const auto *Template = dyn_cast<ClassTemplateDecl>(Member))
        addClass(Template->getTemplatedDecl(), Classes);
      else
        addClass(dyn_cast<CXXRecordDecl>(Member), Classes);
    }
  }
  return Classes;
}

void MemberLookup::addDefinition(const CXXRecordDecl &Class) {
  addClass(&Class, All);
  if (Class.getTemplateInstantiationPattern()) Instances[Keys.of(Class)].push_back(&Class);
}

void MemberLookup::addRequirement(const FunctionDecl &From, DeclarationName Name) {
  if (!find(From, Name).empty()) return;
  for (const CXXRecordDecl *Class : All)
    if (!Class->lookup(Name).empty()) Candidates[&From].insert(Class);
}

std::vector<const NamedDecl *> MemberLookup::find(const FunctionDecl &From, DeclarationName Name) {
  ClassSet Starts = Candidates[&From];
  for (const DeclContext *Scope = &From; Scope; Scope = Scope->getParent()) {
    addClass(dyn_cast<CXXRecordDecl>(Scope), Starts);
    if (const auto *Function = dyn_cast<FunctionDecl>(Scope))
      for (const ParmVarDecl *Parameter : Function->parameters())
        addClassesOf(Parameter->getType(), Starts);
  }
  llvm::SetVector<const NamedDecl *, std::vector<const NamedDecl *>> Found;
  for (const CXXRecordDecl *Start : Starts)
    for (const CXXRecordDecl *Class : relativesOf(*Start))
      for (const NamedDecl *Member : Class->lookup(Name)) Found.insert(Member->getUnderlyingDecl());
  return Found.takeVector();
}

} // namespace unfence
