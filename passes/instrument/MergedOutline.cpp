// Joins the outlines of all translation units, and ties them to the compiled code.
#include "passes/instrument/MergedOutline.h"

#include "llvm/IR/Function.h"

using namespace llvm;

namespace unfence {

MergedOutline::MergedOutline(std::vector<SourceRecord> &Records, DebugFiles &Files, CodeMap &Code)
    : Files(Files), Code(Code) {
  for (SourceRecord &Record : Records) gather(std::move(Record.Outline));
  linkCalls();
  // Its callers are elsewhere, and may pass it any atomic.
  for (const auto &[Key, Function] : Functions)
    if (!Callers.contains(Key) && !Function.IsTemplate)
      for (const DeclKey Parameter : Function.Parameters) Aliases.emplace(Parameter, UnknownDecl);
  const std::set<DeclKey> Freeing =
      withCallers([](const OutlinedFunction &Function) { return Function.Traits.Frees; });
  std::set<DeclKey> Kept =
      withCallers([](const OutlinedFunction &Function) { return !Function.Accesses.empty(); });

  // Whether a destructor counts depends on when its class's constructors ran.
  std::set<DeclKey> Classes;
  std::set<DebugPosition> Places, Instantiated;
  for (const DeclKey Key : Kept) {
    Classes.insert(Functions[Key].Traits.Class);
    Places.insert(Functions[Key].At);
  }
  for (const auto &[Key, Function] : Functions) {
    if (Function.Traits.IsInstance) Instantiated.insert(Function.At);
    if (Places.contains(Function.At) || (Function.Traits.Is == FunctionTraits::Role::Constructor &&
                                         Classes.contains(Function.Traits.Class)))
      Kept.insert(Key);
  }

  std::map<DeclKey, uint32_t> Indices;
  for (const DeclKey Key : Kept) Indices.emplace(Key, Indices.size());
  for (const DeclKey Key : Kept) {
    const OutlinedFunction &Function = Functions[Key];
    addBody(Function);
    FunctionBody &Body = Code.Bodies.back();
    Body.Traits.Frees = Freeing.contains(Key);
    Body.HasInstances = Function.IsTemplate && Instantiated.contains(Function.At);
    Body.HasCallers = Callers.contains(Key);
    for (const DeclKey Callee : Function.Callees)
      if (auto It = Indices.find(Callee); It != Indices.end()) Body.Callees.push_back(It->second);
  }
}

void MergedOutline::gather(SourceOutline Outline) {
  for (OutlinedFunction &Function : Outline.Functions) {
    auto [It, IsNew] = Functions.try_emplace(Function.Key, Function);
    if (IsNew) continue;
    append_range(It->second.Callees, Function.Callees);
    append_range(It->second.Accesses, Function.Accesses);
    It->second.Traits.Frees |= Function.Traits.Frees;
  }
  Aliases.merge(Outline.Aliases);
  Overriders.merge(Outline.Overriders);
}

void MergedOutline::linkCalls() {
  std::map<DebugPosition, std::vector<DeclKey>> Instances;
  for (const auto &[Key, Function] : Functions)
    if (Function.Traits.IsInstance) Instances[Function.At].push_back(Key);
  for (auto &[Key, Function] : Functions) {
    std::vector<DeclKey> &Callees = Function.Callees;
    for (size_t Next = 0; Next < Callees.size(); ++Next)
      for (auto It = Overriders.lower_bound({Callees[Next], 0});
           It != Overriders.end() && It->first == Callees[Next]; ++It)
        if (!is_contained(Callees, It->second)) Callees.push_back(It->second);
    for (const DeclKey Callee : Callees)
      if (Callee != Key) Callers[Callee].push_back(Key);
    // A template does whatever its instances do.
    if (Function.IsTemplate)
      for (const DeclKey Instance : Instances[Function.At]) Templates[Instance] = Key;
  }
}

std::set<DeclKey> MergedOutline::withCallers(function_ref<bool(const OutlinedFunction &)> IsSeed) {
  std::vector<DeclKey> Pending;
  for (const auto &[Key, Function] : Functions)
    if (IsSeed(Function)) Pending.push_back(Key);
  std::set<DeclKey> Found;
  while (!Pending.empty()) {
    const DeclKey Key = Pending.back();
    Pending.pop_back();
    if (!Found.insert(Key).second) continue;
    if (auto It = Callers.find(Key); It != Callers.end()) append_range(Pending, It->second);
    if (auto It = Templates.find(Key); It != Templates.end()) Pending.push_back(It->second);
  }
  return Found;
}

void MergedOutline::addBody(const OutlinedFunction &Function) {
  const uint32_t Index = Code.Bodies.size();
  auto [It, IsNew] = Definitions.try_emplace(
      {Function.At.RealPath, Function.At.Line, Function.DebugName}, Code.Definitions.size());
  if (IsNew) {
    Code.Definitions.emplace_back().Name = Function.Name;
    Extents.push_back({{Function.File, Function.At.Line, Function.At.Column}, Function.LastLine});
  }
  Code.Definitions[It->second].Bodies.push_back(Index);
  FunctionBody &Body = Code.Bodies.emplace_back();
  Body.Traits = Function.Traits;
  Body.Definition = It->second;
  for (const OutlinedAccess &Access : Function.Accesses) {
    for (const CallPath &Path : Access.Paths) ByPath[Path].emplace_back(Index, Body.Atomics.size());
    WrittenAtomic &Atomic = Body.Atomics.emplace_back();
    Atomic.Op = Access.Op;
    Atomic.IsGuess = Access.Paths.empty();
    Atomic.Fields = fieldsOf(Access.Names);
    // Most guesses are no atomics at all.
    Atomic.Fields.IsUnknown &= !Atomic.IsGuess;
  }
}

FieldSet MergedOutline::fieldsOf(std::vector<DeclKey> Names) const {
  std::set<DeclKey> Found;
  while (!Names.empty()) {
    const DeclKey Name = Names.back();
    Names.pop_back();
    if (!Found.insert(Name).second || Name == UnknownDecl) continue;
    for (auto It = Aliases.lower_bound({Name, 0}); It != Aliases.end() && It->first == Name; ++It)
      Names.push_back(It->second);
  }
  const bool IsUnknown = Found.erase(UnknownDecl);
  return {{Found.begin(), Found.end()}, IsUnknown};
}

FunctionDefinition *MergedOutline::definitionOf(const Function &F) {
  DISubprogram *Program = F.getSubprogram();
  if (!Program) return nullptr;
  const StringRef Name = Program->getName();
  const DebugPosition At =
      Files.positionOf(*DILocation::get(F.getContext(), Program->getLine(), 0, Program));
  auto It =
      Definitions.find({At.RealPath, At.Line,
                        Name.starts_with("operator") ? "operator" : Name.split('<').first.str()});
  return It == Definitions.end() ? nullptr : &Code.Definitions[It->second];
}

std::optional<FieldSet> MergedOutline::tie(const DILocation *At, Operation Op, uint32_t Index) {
  while (At && !Files.isUsers(At->getFile())) At = At->getInlinedAt();
  // The outermost call of a wrapper knows best which atomic is meant.
  std::vector<WrittenAtomic *> Best;
  for (CallPath Path; At; At = At->getInlinedAt()) {
    Path.push_back(Files.positionOf(*At));
    auto It = ByPath.find(Path);
    if (It == ByPath.end()) continue;
    std::vector<WrittenAtomic *> Here;
    for (const auto &[Body, Atomic] : It->second)
      if (Code.Bodies[Body].Atomics[Atomic].Op == Op)
        Here.push_back(&Code.Bodies[Body].Atomics[Atomic]);
    if (!Here.empty()) Best = std::move(Here);
  }
  if (Best.empty()) return std::nullopt;
  std::set<DeclKey> Keys;
  bool IsUnknown = false;
  for (WrittenAtomic *Atomic : Best) {
    Atomic->Compiled.push_back(Index);
    Keys.insert(Atomic->Fields.Keys.begin(), Atomic->Fields.Keys.end());
    IsUnknown |= Atomic->Fields.IsUnknown || Atomic->Fields.Keys.empty();
  }
  return FieldSet{{Keys.begin(), Keys.end()}, IsUnknown};
}

void MergedOutline::assignSites(const std::vector<SiteInfo> &Sites) {
  std::map<std::string, std::string> Names;
  for (Extent &Lines : Extents) {
    auto [It, IsNew] = Names.try_emplace(Lines.Where.File);
    if (IsNew) It->second = Files.nameOf(Lines.Where.File);
    Lines.Where.File = It->second;
  }
  for (auto [Index, Site] : enumerate(Sites)) {
    const auto Start = [](const SourceLocation &At) { return std::pair(At.Line, At.Column); };
    // The last to start is the innermost.
    const Extent *Innermost = nullptr;
    for (const Extent &Lines : Extents)
      if (Start(Lines.Where) <= Start(Site.Where) && Site.Where.Line <= Lines.LastLine &&
          Lines.Where.File == Site.Where.File &&
          (!Innermost || Start(Innermost->Where) < Start(Lines.Where)))
        Innermost = &Lines;
    if (Innermost && !Site.Offered)
      Code.Definitions[Innermost - Extents.data()].Sites.push_back(SiteId(Index));
  }
}

} // namespace unfence
