// Ties atomic instructions to the orders in the source that govern them.
#include "passes/instrument/SiteTable.h"

#include "passes/instrument/AssumeRelaxed.h"

#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

#include <deque>
#include <set>

using namespace llvm;

namespace unfence {
namespace {

using Kind = OperationRecord::Kind;

/// All instances of one operation in the source.
struct Candidate : OperationRecord {
  std::vector<AtomicAccess *> Tied;

  void pin(const std::string &Obstacle) {
    if (Info.Rules.Pinned) return;
    Info.Rules.Pinned = true;
    Info.Obstacle = Obstacle;
    Info.Rewrites.clear();
  }

  bool couldBe(const AtomicAccess &Access) const {
    if (Access.Op != Info.Rules.Op) return false;
    if (What == Kind::Other) return true;
    return constantOrder(Access.Order) == Info.Rules.Written &&
           (Access.Op != Operation::Cas || constantOrder(Access.FailureOrder) == FailureOrder);
  }
};

bool haveSameEdits(const Rewrite &A, const Rewrite &B) {
  return std::ranges::equal(A.Edits, B.Edits, [](const TextEdit &X, const TextEdit &Y) {
    return X.Offset == Y.Offset && X.Length == Y.Length && X.Text == Y.Text;
  });
}

class SiteTable {
public:
  explicit SiteTable(DebugFiles &Files) : Files(Files) {}

  /// The same symbol may name different code in another program, where a type of the same name is
  /// defined in another file, or where the same number is given to another lambda.
  void addOrigins(const SourceRecord &Record) {
    for (const auto &[Name, File] : Record.Types)
      Origins.emplace(std::to_string(Name.size()) + Name, File);
    Origins.emplace("$_", Record.MainFile);
  }

  void add(OperationRecord Record) {
    if (Record.What == Kind::Veto) {
      Vetoes.emplace(Record.Key, Record.Info.Obstacle);
      return;
    }
    if (Record.What != Kind::Other) {
      Record.Info.Where.File = Files.nameOf(Record.Info.Where.File);
      if (Record.Info.Rules.Op == Operation::Cas)
        Record.FailureWhere.File = Files.nameOf(Record.FailureWhere.File);
    }
    Candidate *Known = Record.What == Kind::Other ? nullptr : ByKey[Record.Key];
    if (!Known) {
      Known = &Candidates.emplace_back(Candidate{Record, {}});
      ByKey[Record.Key] = Known;
    } else if (Known->What == Kind::Uninstantiated) {
      *Known = {Record, {}};
    } else if (Record.What == Kind::Site) {
      merge(*Known, Record);
    }
    for (const CallPath &Path : Record.Paths) ByPath[Path].insert(Known);
  }

  void tie(AtomicAccess &Access) {
    if (Access.IsThreadLocal || Access.At->hasMetadata(AssumedMetadata)) return;
    if (Access.Marker && !Access.Marker->empty()) {
      if (Candidate *Offer = ByKey[*Access.Marker]) Offer->Tied.push_back(&Access);
      return;
    }
    const DILocation *Frame = Access.At->getDebugLoc();
    for (const DILocation *At = Frame; At; At = At->getInlinedAt())
      FilesWithAtomics.insert(Files.locationOf(*At).File);
    while (Frame && Files.kindOf(Frame->getFile()) == FileKind::AtomicHeader)
      Frame = Frame->getInlinedAt();
    if (Frame && !Files.isUsers(Frame->getFile())) return;

    std::set<Candidate *> Here, Possible;
    CallPath Path;
    for (const DILocation *At = Frame; At; At = At->getInlinedAt()) {
      Path.push_back(Files.positionOf(*At));
      if (auto It = ByPath.find(Path); It != ByPath.end())
        Here.insert(It->second.begin(), It->second.end());
    }
    for (Candidate *Near : Here)
      if (Near->couldBe(Access)) Possible.insert(Near);

    if (Possible.size() == 1) {
      Candidate &Site = **Possible.begin();
      Site.Tied.push_back(&Access);
      if (Site.Info.InTemplate) Access.Instance = instanceOf(Frame, Site);
    } else if (!Possible.empty()) {
      for (Candidate *Rival : Possible)
        Rival->pin("it cannot be told from a like operation in the same macro or expression");
    } else if (!Here.empty()) {
      for (Candidate *Near : Here) Near->pin("it compiles to something other than one operation");
    } else if (Access.At->getFunction()->hasFnAttribute(SourcelessAttribute)) {
      addSourceless(Access, Frame);
    }
  }

  /// An order may serve several operations, and its edit would change them all.
  void pinSharedOrders() {
    for (const Candidate &Site : Candidates)
      if (Site.Info.Rules.Pinned)
        for (const std::string &Key : {Site.Key, Site.FailureKey})
          Vetoes.emplace(Key, Site.Info.Obstacle);
    Vetoes.erase("");
    for (Candidate &Site : Candidates)
      for (const std::string &Key : {Site.Key, Site.FailureKey})
        if (auto It = Vetoes.find(Key); It != Vetoes.end()) Site.pin(It->second);
  }

  /// Any set of rewrites must be applicable together, in any sequence.
  void pinOverlappingEdits() {
    std::set<std::tuple<std::string, uint64_t, uint64_t, Candidate *>> Spans;
    for (Candidate &Site : Candidates)
      for (const Rewrite &Change : Site.Info.Rewrites)
        for (const TextEdit &Edit : Change.Edits)
          Spans.emplace(Site.Info.Where.File, Edit.Offset, Edit.Offset + Edit.Length, &Site);
    for (auto It = Spans.begin(); It != Spans.end(); ++It) {
      const auto &[File, Begin, End, Site] = *It;
      for (auto Next = std::next(It); Next != Spans.end(); ++Next) {
        const auto &[NextFile, NextBegin, NextEnd, NextSite] = *Next;
        if (NextFile != File || (NextBegin >= End && NextBegin != Begin)) break;
        if (NextSite == Site) continue;
        bool HasOffer = Site->Info.Offered || NextSite->Info.Offered;
        for (Candidate *Either : {Site, NextSite})
          if (Either->Info.Offered || !HasOffer)
            Either->pin("its edit would overlap that of another operation");
      }
    }
  }

  void number(std::vector<SiteInfo> &Sites) {
    std::multimap<std::tuple<std::string, unsigned, unsigned>, Candidate *> Listed;
    for (Candidate &Site : Candidates)
      if (isListed(Site))
        Listed.emplace(std::tie(Site.Info.Where.File, Site.Info.Where.Line, Site.Info.Where.Column),
                       &Site);

    for (Candidate *Site : make_second_range(Listed)) {
      auto Id = static_cast<SiteId>(Sites.size());
      SiteInfo &Info = Site->Info;
      for (AtomicAccess *Access : Site->Tied) {
        Access->Site = Id;
        Info.Size = std::max<unsigned>(Info.Size, Access->Size);
        if (Access->Op == Operation::Rmw) Info.Rmw = Access->Rmw;
      }
      Info.Untracked = isUntracked(*Site);
      for (Rewrite &Change : Info.Rewrites)
        for (TextEdit &Edit : Change.Edits) Edit.File = Info.Where.File;
      Sites.push_back(Info);
      if (Info.Rules.Op != Operation::Cas) continue;
      Info.Rules.Op = Operation::CasFailure;
      Info.Rules.Written = Site->FailureOrder;
      Info.Rules.Success = Id;
      Info.Where = Site->FailureWhere;
      Info.Rewrites.clear();
      Sites.push_back(Info);
    }
  }

private:
  bool isUntracked(const Candidate &Site) const {
    return Site.Info.Rules.Pinned && Site.Tied.empty() &&
           any_of(Site.Paths,
                  [&](const CallPath &Path) { return Files.Calls.contains(Path.back()); });
  }

  bool isListed(const Candidate &Site) const {
    if (Site.Info.Offered) return !Site.Tied.empty() && !Site.Info.Rules.Pinned;
    return Site.What != Kind::Other && (!Site.Tied.empty() || isUntracked(Site) ||
                                        FilesWithAtomics.contains(Site.Info.Where.File));
  }

  /// Names the function that holds the site's text, which is the last one on its path.
  std::string instanceOf(const DILocation *At, Candidate &Site) {
    for (CallPath Path; At->getInlinedAt(); At = At->getInlinedAt()) {
      Path.push_back(Files.positionOf(*At));
      if (auto It = ByPath.find(Path); It != ByPath.end() && It->second.contains(&Site)) break;
    }
    const std::string &Symbol = Files.Symbols[At->getScope()->getSubprogram()];
    // The linker adds a number to a local name that is taken.
    std::string Name = StringRef(Symbol).split('.').first.str();
    for (const auto &[Part, File] : Origins)
      if (StringRef(Symbol).contains(Part)) Name += " " + File;
    return Name;
  }

  static void merge(Candidate &Known, const OperationRecord &Record) {
    const SiteInfo &Info = Record.Info;
    Known.Info.InTemplate |= Info.InTemplate;
    if (Info.Rules.Pinned)
      Known.pin(Info.Obstacle);
    else if (Info.Rules.Op != Known.Info.Rules.Op || Record.FailureKey != Known.FailureKey)
      Known.pin("this order feeds several different operations");
    else if (Info.Rules.Written != Known.Info.Rules.Written ||
             Record.FailureOrder != Known.FailureOrder)
      Known.pin("this order differs between the instances of the code");
    else if (!std::ranges::equal(Info.Rewrites, Known.Info.Rewrites, haveSameEdits))
      Known.pin("the instances of this code need different edits");
  }

  void addSourceless(AtomicAccess &Access, const DILocation *Frame) {
    std::optional<MemoryOrder> Order = constantOrder(Access.Order);
    std::optional<MemoryOrder> FailureOrder = constantOrder(Access.FailureOrder);
    if (!Order || (Access.Op == Operation::Cas && !FailureOrder)) return;
    Candidate &Site = Candidates.emplace_back();
    Site.Info.Rules.Op = Access.Op;
    Site.Info.Rules.Written = *Order;
    Site.FailureOrder = FailureOrder.value_or(MemoryOrder::SeqCst);
    if (Frame) Site.FailureWhere = Site.Info.Where = Files.locationOf(*Frame);
    if (Access.Address && isa<GlobalValue>(Access.Address))
      Site.Info.Object = Access.Address->getName();
    Site.Info.Callee = Access.At->getOpcodeName();
    Site.Info.Obstacle = "the input is LLVM IR";
    Site.Tied.push_back(&Access);
  }

  DebugFiles &Files;
  std::deque<Candidate> Candidates;
  std::map<std::string, Candidate *> ByKey;
  std::map<CallPath, std::set<Candidate *>> ByPath;
  /// Why each of these keys may not be edited.
  std::map<std::string, std::string> Vetoes;
  std::set<std::string> FilesWithAtomics;
  /// Parts of symbols, each with the file that gives it its meaning.
  std::set<std::pair<std::string, std::string>> Origins;
};

} // namespace

void tieToSites(std::vector<AtomicAccess> &Accesses, std::vector<SourceRecord> Records,
                DebugFiles &Files, ProgramInfo &Info) {
  SiteTable Table(Files);
  for (SourceRecord &Record : Records) {
    for (OperationRecord &Operation : Record.Operations) Table.add(std::move(Operation));
    Table.addOrigins(Record);
  }
  for (AtomicAccess &Access : Accesses) Table.tie(Access);
  Table.pinOverlappingEdits();
  Table.pinSharedOrders();
  Table.number(Info.Sites);

  std::set<std::string> WithSites;
  for (const SiteInfo &Site : Info.Sites) WithSites.insert(Site.Where.File);
  for (const SourceRecord &Record : Records) {
    for (const auto &[File, Hash] : Record.FileHashes)
      Info.FileHashes.emplace(Files.nameOf(File), Hash);
    for (const auto &[File, Preprocessed] : Record.Preprocessed)
      if (isProjectFile(File) || WithSites.contains(Files.nameOf(File)))
        Info.Preprocessed[File].insert(Preprocessed.begin(), Preprocessed.end());
  }
}

} // namespace unfence
