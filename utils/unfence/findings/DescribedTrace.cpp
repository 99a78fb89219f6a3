// Names the addresses and values of a trace after the variables and blocks they belong to.
#include "utils/unfence/findings/DescribedTrace.h"

#include "utils/unfence/findings/RelevantSteps.h"
#include "utils/unfence/findings/Strings.h"

#include <algorithm>
#include <set>

namespace unfence {

namespace {

using StepKind = TraceStep::Kind;

struct StepTraits {
  std::string_view Action;
  bool HasOrder = false, Reads = false, Writes = false;
};

StepTraits traitsOf(StepKind What) {
  switch (What) {
  case StepKind::Load:
    return {"load", true, true};
  case StepKind::Store:
    return {"store", true, false, true};
  case StepKind::Rmw:
    return {"rmw", true, true, true};
  case StepKind::FailedCas:
    return {"failed cas", true, true};
  case StepKind::SpuriousCas:
    return {"spuriously failed cas", true, true};
  case StepKind::Fence:
    return {"fence", true};
  case StepKind::Lock:
    return {"lock"};
  case StepKind::Unlock:
    return {"unlock"};
  case StepKind::Spawn:
    return {"spawn"};
  case StepKind::Join:
    return {"join"};
  case StepKind::Wait:
    return {"endless wait", false, true};
  case StepKind::PlainRead:
    return {"plain read"};
  case StepKind::PlainWrite:
    return {"plain write"};
  case StepKind::AtomicAccess:
    return {"atomic access"};
  case StepKind::Allocate:
    return {"allocate"};
  case StepKind::Free:
    return {"free"};
  }
  return {};
}

bool namesThread(StepKind What) { return What == StepKind::Spawn || What == StepKind::Join; }
bool namesBlock(StepKind What) { return What == StepKind::Allocate || What == StepKind::Free; }
bool namesLocation(StepKind What) {
  return What != StepKind::Fence && !namesThread(What) && !namesBlock(What);
}

class Namer {
public:
  Namer(const Report &Found, const ViolationTrace &Failure) : Found(Found), Failure(Failure) {
    for (const TraceStep &Step : Failure.Trace) {
      if (!namesLocation(Step.What)) continue;
      const PointInfo &Point = Found.point(Step.Point);
      if (Point.IsPointer) PointerLocations.insert(Step.Address);
      if (!Point.Object.empty() && SourceNames.try_emplace(Step.Address, Point.Object).second)
        ++AddressesNamed[Point.Object];
    }
  }

  /// The field or element of a global. Else the source's name, and where it lies if the trace has
  /// other locations of that name.
  std::string location(uint64_t Address, uint64_t Size) {
    if (const MemoryObject *Object = objectAt(Address);
        Object && Object->Where == MemoryObject::Kind::Global && label(*Object) == Object->Name)
      if (std::string Path =
              Found.Program.nameInGlobal(Object->Name, Address - Object->Address, Size);
          !Path.empty())
        return Path;
    const auto Named = SourceNames.find(Address);
    if (Named == SourceNames.end()) return place(Address);
    const std::string &Name = Named->second;
    return AddressesNamed[Name] == 1 ? Name : Name + " (" + place(Address) + ")";
  }

  std::string block(uint64_t Address) {
    const MemoryObject *Object = objectAt(Address);
    return Object && Object->Where == MemoryObject::Kind::Heap ? label(*Object) : place(Address);
  }

  /// The object that holds the address, and the offset in it.
  std::string place(uint64_t Address) {
    if (const MemoryObject *Object = objectAt(Address))
      return withOffset(label(*Object), Address - Object->Address);
    if (Address < NullPage) return withOffset("null", Address);
    const auto Entry = Strangers.try_emplace(Address, Strangers.size() + 1).first;
    return "unknown" + std::to_string(Entry->second);
  }

  std::string value(const TraceStep &Step, Value Bits) {
    const bool IsPointer = PointerLocations.contains(Step.Address);
    const auto Low = static_cast<uint64_t>(Bits);
    if (Step.Size > 8)
      return "{" + word(Low, IsPointer) + ", " + word(static_cast<uint64_t>(Bits >> 64), false) +
             "}";
    if (Step.Size == 8) return word(Low, IsPointer);
    return Step.Size == 4 ? std::to_string(static_cast<int32_t>(Low)) : std::to_string(Low);
  }

  const std::vector<DescribedObject> &objects() const { return Described; }

private:
  static constexpr uint64_t NullPage = 4096;
  static constexpr unsigned AddressBits = 48;

  static std::string withOffset(const std::string &Base, uint64_t Offset) {
    return Offset == 0 ? Base : Base + "+" + std::to_string(Offset);
  }

  /// The smallest object that holds the address, or else one that ends there.
  const MemoryObject *objectAt(uint64_t Address) const {
    const MemoryObject *Best = nullptr, *Ending = nullptr;
    for (const MemoryObject &Object : Failure.Objects) {
      const uint64_t Offset = Address - Object.Address;
      if (Offset == Object.Size) Ending = &Object;
      if (Offset < Object.Size && (!Best || Object.Size < Best->Size)) Best = &Object;
    }
    return Best ? Best : Ending;
  }

  /// Programs also keep pointers in integers, and counters in the unused top bits of pointers.
  std::string word(uint64_t Bits, bool IsPointer) {
    const uint64_t Address = Bits & ((uint64_t{1} << AddressBits) - 1), Tag = Bits >> AddressBits;
    if (objectAt(Address))
      return "&" + place(Address) + (Tag == 0 ? "" : " tagged " + std::to_string(Tag));
    const auto Signed = static_cast<int64_t>(Bits);
    if (!IsPointer || -Bits - 1 < NullPage) return std::to_string(Signed);
    return Bits < NullPage ? place(Bits) : "&" + place(Bits);
  }

  const std::string &label(const MemoryObject &Object) {
    auto [Entry, IsNew] = Labels.try_emplace(&Object);
    if (!IsNew) return Entry->second;
    auto Numbered = [&](const std::string &Stem, const std::string &Description) {
      Entry->second = Stem + std::to_string(++LabelsUsed[Stem]);
      Described.push_back({Entry->second, counted(Object.Size, "byte") + " " + Description,
                           Found.frame(Object.Origin).Where});
    };
    const std::string Owner = nameOf(Object.Owner);
    switch (Object.Where) {
    case MemoryObject::Kind::Global:
      // Static variables of different files and functions may share a name.
      if (!Object.Name.empty() && GlobalNames.insert(Object.Name).second)
        Entry->second = Object.Name;
      else
        Numbered("global", "of static storage" + (Object.Name.empty() ? "" : ", " + Object.Name));
      break;
    case MemoryObject::Kind::Heap:
      Numbered("heap", "allocated by " + Owner);
      break;
    case MemoryObject::Kind::Stack:
      Numbered("stack", "on the stack of " + Owner);
      break;
    case MemoryObject::Kind::ThreadLocal:
      Numbered("tls", "of thread-local storage of " + Owner);
      break;
    }
    return Entry->second;
  }

  const Report &Found;
  const ViolationTrace &Failure;
  std::map<uint64_t, std::string> SourceNames;
  std::map<std::string, unsigned> AddressesNamed;
  std::set<uint64_t> PointerLocations;
  std::map<const MemoryObject *, std::string> Labels;
  std::map<std::string, unsigned> LabelsUsed;
  std::set<std::string> GlobalNames;
  /// Numbers the addresses that lie in no known object.
  std::map<uint64_t, size_t> Strangers;
  std::vector<DescribedObject> Described;
};

} // namespace

DescribedTrace describeTrace(const Report &Found, const ViolationTrace &Failure,
                             std::span<const SiteId> About) {
  const std::vector<bool> Matters = stepsThatMatter(Failure.Trace, About);
  Namer Names(Found, Failure);
  DescribedTrace Trace;
  Trace.Steps.resize(Failure.Trace.size());
  Trace.IsRace = Failure.Kind == ViolationKind::DataRace;
  size_t NumMentioned = 0;
  // Blocks are numbered as they are met, so the steps that are shown go first.
  for (const bool Shown : {true, false}) {
    if (!Shown) NumMentioned = Names.objects().size();
    for (size_t I = 0; I < Matters.size(); ++I) {
      if (Matters[I] != Shown) continue;
      const TraceStep &Step = Failure.Trace[I];
      const StepTraits Traits = traitsOf(Step.What);
      DescribedStep &Entry = Trace.Steps[I];
      Entry.Step = &Step;
      Entry.Matters = Shown;
      Entry.ReadsAhead = Step.Source > I;
      Entry.Action = Traits.Action;
      Entry.Place = Found.frame(Step.Point);
      if (Traits.HasOrder) Entry.Order = nameOf(Step.Order);
      if (namesThread(Step.What)) Entry.Object = nameOf(Step.Other);
      if (namesBlock(Step.What)) Entry.Object = Names.block(Step.Address);
      if (namesLocation(Step.What)) Entry.Object = Names.location(Step.Address, Step.Size);
      if (Traits.Reads) Entry.Read = Names.value(Step, Step.Read);
      if (Traits.Writes) Entry.Written = Names.value(Step, Step.Written);
    }
  }
  Trace.Objects = Names.objects();
  for (size_t I = NumMentioned; I < Trace.Objects.size(); ++I) Trace.Objects[I].Matters = false;
  return Trace;
}

DescribedTrace describeTrace(const Report &Found, const ShownExecution &Shown) {
  std::vector<SiteId> About;
  if (Shown.Why) (About = Shown.Why->Partners).push_back(SiteId(Shown.Site));
  return describeTrace(Found, *Shown.Failure, About);
}

std::vector<Arrow> arrowsOf(const DescribedTrace &Trace) {
  std::vector<Arrow> Arrows;
  std::optional<size_t> Culprit;
  for (size_t To = 0; To < Trace.Steps.size(); ++To) {
    if (!Trace.Steps[To].Matters) continue;
    const TraceStep &Step = *Trace.Steps[To].Step;
    const auto Add = [&](Arrow::Kind What, size_t From) {
      if (Trace.Steps.at(From).Matters && Trace.Steps[From].Step->Thread != Step.Thread)
        Arrows.push_back({What, From, To});
    };
    for (const unsigned Release : Step.Acquired) Add(Arrow::Kind::Synchronises, Release);
    if (Step.Source && std::ranges::count(Step.Acquired, *Step.Source) == 0)
      Add(Arrow::Kind::ReadsFrom, *Step.Source);
    if (Step.Overwrites && Step.Overwrites != Step.Source)
      Add(Arrow::Kind::Modification, *Step.Overwrites);
    if (Step.Culprit && Trace.IsRace && Culprit) Add(Arrow::Kind::Race, *Culprit);
    if (Step.Culprit) Culprit = To;
  }
  return Arrows;
}

std::string DescribedStep::heading() const {
  return std::string(Action) + (Order.empty() ? "" : " ") + std::string(Order);
}

std::string DescribedStep::effect() const {
  const auto Numbered = [](unsigned Index) { return "#" + std::to_string(Index + 1); };
  std::vector<std::string> Parts;
  if (!Read.empty())
    Parts.push_back("reads " + Read +
                    (Step->Source          ? " from " + Numbered(*Step->Source)
                     : Step->SourceOmitted ? ""
                                           : " (initial)"));
  if (ReadsAhead) Parts.back() += " (load buffering)";
  if (!Written.empty())
    Parts.push_back(
        "writes " + Written +
        (Read.empty() && Step->Overwrites ? " over " + Numbered(*Step->Overwrites) : ""));
  for (const unsigned Release : Step->Acquired) Parts.push_back("acquires " + Numbered(Release));
  return joined(Parts, ", ");
}

std::string shortPlace(SourceLocation Where, const DescribedTrace &Trace) {
  auto NameOf = [](std::string_view Path) { return Path.substr(Path.rfind('/') + 1); };
  auto Clashes = [&](const SourceLocation &Other) {
    return Other.File != Where.File && NameOf(Other.File) == NameOf(Where.File);
  };
  if (std::ranges::none_of(Trace.Steps, Clashes, [](const auto &S) { return S.Place.Where; }) &&
      std::ranges::none_of(Trace.Objects, Clashes, &DescribedObject::Origin))
    Where.File = std::string(NameOf(Where.File));
  return fileAndLine(Where);
}

std::string describeObject(const DescribedObject &Object, const DescribedTrace &Trace) {
  return Object.Name + " is " + Object.Description +
         (Object.Origin.File.empty() ? "" : " at " + shortPlace(Object.Origin, Trace));
}

std::string nameOf(ThreadId Thread) {
  return indexOf(Thread) == 0 ? "main" : "T" + std::to_string(indexOf(Thread));
}

std::string describeCall(const ClientCall &Call) {
  return Call.Op + "(" + (Call.Argument ? std::to_string(*Call.Argument) : "") + ")";
}

std::string identify(const std::vector<ClientCall> &Calls, unsigned Index) {
  const ClientCall &Call = Calls.at(Index);
  auto IsTwin = [&](const ClientCall &Other) {
    return Other.Thread == Call.Thread && Other.Op == Call.Op && Other.Argument == Call.Argument;
  };
  std::string Text = nameOf(Call.Thread) + " " + describeCall(Call);
  if (std::ranges::count_if(Calls, IsTwin) == 1) return Text;
  return Text + " no. " +
         std::to_string(std::count_if(Calls.begin(), Calls.begin() + Index, IsTwin) + 1);
}

std::string describeOutcome(const ClientCall &Call) {
  if (Call.Result.What == Returned::Kind::Pending) return describeCall(Call) + " has not returned";
  if (Call.Result.What == Returned::Kind::Nothing) return describeCall(Call);
  return describeCall(Call) + " → " + describeResult(Call.Result);
}

std::string describeResult(const Returned &Result) {
  switch (Result.What) {
  case Returned::Kind::Pending:
    return "pending";
  case Returned::Kind::Nothing:
    return "void";
  case Returned::Kind::Bool:
    return Result.Number != 0 ? "true" : "false";
  case Returned::Kind::Empty:
    return "empty";
  case Returned::Kind::Int:
    break;
  }
  return Result.IsAboveInt64 ? std::to_string(static_cast<uint64_t>(Result.Number))
                             : std::to_string(Result.Number);
}

} // namespace unfence
