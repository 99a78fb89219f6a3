// Gives the atomic instructions of a module the orders of a saved result. Instructions are tied to
// sites as they were for the check, so an order changes only where the source edit would change it.
#include "passes/plugin/ApplyOrders.h"

#include "passes/instrument/InlineWrappers.h"
#include "passes/instrument/SiteTable.h"

#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace unfence {
namespace {

AtomicOrdering orderingOf(MemoryOrder Order) {
  constexpr std::array Orderings = {AtomicOrdering::Monotonic, AtomicOrdering::Acquire,
                                    AtomicOrdering::Release, AtomicOrdering::AcquireRelease,
                                    AtomicOrdering::SequentiallyConsistent};
  return Orderings[indexOf(Order)];
}

void setOrders(const AtomicAccess &Access, MemoryOrder Order, MemoryOrder Failure) {
  Instruction *At = Access.At;
  AtomicOrdering New = orderingOf(Order);
  if (Access.Op == Operation::Fence) {
    if (Order != MemoryOrder::Relaxed) IRBuilder<>(At).CreateFence(New);
    At->eraseFromParent();
  } else if (auto *Load = dyn_cast<LoadInst>(At)) {
    Load->setOrdering(New);
  } else if (auto *Store = dyn_cast<StoreInst>(At)) {
    Store->setOrdering(New);
  } else if (auto *Rmw = dyn_cast<AtomicRMWInst>(At)) {
    Rmw->setOrdering(New);
  } else if (auto *Cas = dyn_cast<AtomicCmpXchgInst>(At)) {
    Cas->setSuccessOrdering(New);
    Cas->setFailureOrdering(orderingOf(Failure));
  } else {
    auto &Call = cast<CallBase>(*At);
    unsigned Index = Call.arg_size();
    auto SetPrevious = [&](MemoryOrder To) {
      Use &Argument = Call.getArgOperandUse(--Index);
      Argument = ConstantInt::get(Argument->getType(), static_cast<int>(toCABI(orderingOf(To))));
    };
    if (Access.Op == Operation::Cas) SetPrevious(Failure);
    SetPrevious(Order);
  }
}

bool isAt(const SiteInfo &Site, const SavedChange &Change) {
  return Site.Where.Line == Change.Where.Line && Site.Where.Column == Change.Where.Column &&
         realPathOf("", Site.Where.File) == Change.Where.File;
}

class Applier {
public:
  Applier(Module &M, const SavedResult &Result) : M(M), Result(Result) {}

  ApplyOutcome run() {
    std::string Assembly = M.getModuleInlineAsm();
    std::optional<std::vector<SourceRecord>> Records = takeRecords(Assembly);
    M.setModuleInlineAsm(Assembly);
    if (!Records || Records->empty() || !M.getNamedMetadata("llvm.dbg.cu"))
      refuseHere("the module lacks the Clang plugin's record or line tables");
    else if (isCurrent(*Records))
      apply(std::move(*Records));
    for (const AtomicAccess &Access : findAtomics(M))
      if (Access.Marker) Access.At->eraseFromParent();
    return std::move(Outcome);
  }

private:
  struct Step {
    const AtomicAccess *Access;
    MemoryOrder Order, Failure;
  };

  void refuseHere(const std::string &Why) {
    Outcome = {};
    Outcome.Refusal = Why;
    Outcome.EndangersOthers = Result.trades();
  }

  bool isCurrent(const std::vector<SourceRecord> &Records) {
    UnitSources Unit;
    for (const SourceRecord &Record : Records) {
      for (const auto &[File, Hash] : Record.FileHashes)
        Unit.FileHashes.emplace(realPathOf("", File), Hash);
      for (const auto &[File, Preprocessed] : Record.Preprocessed)
        Unit.Preprocessed[File].insert(Preprocessed.begin(), Preprocessed.end());
    }
    if (!concerns(Result, Unit)) return false;
    // Every module sees the same edit.
    if (std::optional<std::string> Edit = findEdit(Result, Unit))
      Outcome.Refusal = *Edit;
    else if (std::optional<std::string> Difference = findPreprocessorDifference(Result, Unit))
      refuseHere(*Difference);
    return Outcome.Refusal.empty();
  }

  void apply(std::vector<SourceRecord> Records) {
    DebugFiles Files;
    exposeAtomics(M, Records, Files);
    Accesses = findAtomics(M);
    for (const SavedChange &Change : Result.Changes)
      if (Change.Offered) planInsertion(Change, Records);
    tieToSites(Accesses, std::move(Records), Files, Info);

    for (const SavedChange &Change : Result.Changes) {
      size_t Planned = Steps.size();
      for (auto [Index, Site] : enumerate(Info.Sites)) {
        if (Site.Offered || Change.Offered || Site.Rules.Op != Change.Op || !isAt(Site, Change))
          continue;
        if (std::string Obstacle = obstacleTo(Change, Index); Obstacle.empty())
          plan(Change, SiteId(Index));
        else if (Change.strengthens())
          return refuseHere("its changes are correct only together, and the one at " +
                            Change.Where.File + ":" + std::to_string(Change.Where.Line) +
                            " cannot be made: " + Obstacle);
        else
          Outcome.Withheld.emplace_back(&Change, Obstacle);
      }
      Outcome.NumApplied += Steps.size() > Planned;
    }
    for (const Step &Next : Steps) setOrders(*Next.Access, Next.Order, Next.Failure);
  }

  /// No text is edited, so it does not matter whether the offer could be a site here.
  void planInsertion(const SavedChange &Change, const std::vector<SourceRecord> &Records) {
    std::set<std::string> Keys;
    for (const SourceRecord &Record : Records)
      for (const OperationRecord &Operation : Record.Operations)
        if (Operation.Info.Offered && isAt(Operation.Info, Change)) Keys.insert(Operation.Key);
    size_t Planned = Steps.size();
    for (const AtomicAccess &Access : Accesses)
      if (Access.Marker && Keys.contains(*Access.Marker))
        Steps.push_back({&Access, Change.To.Order, Change.To.failureOrRelaxed()});
    Outcome.NumApplied += Steps.size() > Planned;
  }

  std::string obstacleTo(const SavedChange &Change, size_t Index) const {
    const SiteInfo &Site = Info.Sites[Index];
    if (Site.Rules.Pinned) return Site.Obstacle;
    bool IsSame = Site.Rules.Written == Change.From.Order &&
                  (Change.Op != Operation::Cas ||
                   Info.Sites[Index + 1].Rules.Written == Change.From.failureOrRelaxed());
    return IsSame ? "" : "it has another order here than was checked";
  }

  void plan(const SavedChange &Change, SiteId Site) {
    std::set<std::string> Uncovered;
    for (const AtomicAccess &Access : Accesses) {
      if (Access.Site != Site) continue;
      if (Access.Instance.empty() ||
          (Change.Instances && is_contained(*Change.Instances, Access.Instance))) {
        Steps.push_back({&Access, Change.To.Order, Change.To.failureOrRelaxed()});
        continue;
      }
      // An order that is stronger than the one written harms no instance.
      if (Change.strengthens())
        Steps.push_back({&Access, strongerOf(Change.From.Order, Change.To.Order),
                         strongerOf(Change.From.failureOrRelaxed(), Change.To.failureOrRelaxed())});
      if (Change.weakens()) Uncovered.insert(demangle(StringRef(Access.Instance).split(' ').first));
    }
    for (const std::string &Instance : Uncovered)
      Outcome.Withheld.emplace_back(&Change, "no check covered the instance '" + Instance + "'");
  }

  Module &M;
  const SavedResult &Result;
  ProgramInfo Info;
  std::vector<AtomicAccess> Accesses;
  std::vector<Step> Steps;
  ApplyOutcome Outcome;
};

} // namespace

ApplyOutcome applySavedResult(Module &M, const SavedResult &Result) {
  return Applier(M, Result).run();
}

} // namespace unfence
