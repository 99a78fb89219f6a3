// Loads the shared object and hands it to the search.
#include "runtime/machine/Run.h"

#include "checker/search/Search.h"
#include "checker/verify/ReplayScript.h"
#include "runtime/machine/Machine.h"

#include <dlfcn.h>

#include <algorithm>
#include <memory>
#include <system_error>

namespace unfence {

static std::optional<UsageError> validate(const Limits &Limit) {
  const auto Check = [](uint64_t Given, uint64_t Most, const char *Flag) {
    return Given <= Most ? std::nullopt
                         : std::optional(UsageError{std::string(Flag) + " can be at most " +
                                                    std::to_string(Most)});
  };
  if (auto Problem = Check(Limit.MaxHeapMiB, AddressSpace::MaxHeapMiB, "--max-heap"))
    return Problem;
  if (auto Problem = Check(Limit.MaxStackKiB, AddressSpace::MaxStackKiB, "--max-stack"))
    return Problem;
  return Check(Limit.MaxEvents, MaxEventsPerThread, "--max-events");
}

namespace {

/// Each machine replaces the signal handlers of the one before, so they end in reverse order.
class LoadedPrograms {
public:
  LoadedPrograms() = default;
  LoadedPrograms(const LoadedPrograms &) = delete;
  LoadedPrograms &operator=(const LoadedPrograms &) = delete;
  ~LoadedPrograms() {
    while (!Machines.empty()) Machines.pop_back();
  }

  std::optional<UsageError> load(const std::string &SharedObject, const Settings &Options,
                                 size_t NumSites, std::function<bool()> Interrupted) {
    void *Library =
        Libraries.emplace_back(dlopen(SharedObject.c_str(), RTLD_NOW | RTLD_LOCAL), dlclose).get();
    const auto *Code =
        Library ? static_cast<const abi::Module *>(dlsym(Library, "__unfence_module")) : nullptr;
    if (!Code) return UsageError{std::string("cannot load the compiled program: ") + dlerror()};
    if (Code->NumChecks == 0 && !Code->Main)
      return UsageError{"the input has no UNFENCE_CHECK and no main(), so there is nothing to run"};
    Machines.push_back(std::make_unique<Machine>(*Code, Options, NumSites, std::move(Interrupted)));
    return std::nullopt;
  }

  Machine &operator[](size_t Index) const { return *Machines[Index]; }

private:
  std::vector<std::unique_ptr<void, int (*)(void *)>> Libraries;
  std::vector<std::unique_ptr<Machine>> Machines;
};

} // namespace

static void putInProgramTerms(SearchResult &Found) {
  for (CheckResult &Check : Found.Checks) {
    foldPremises(Check);
    if (Check.Failure) nameHandOvers(*Check.Failure);
  }
  for (SiteResult &Site : Found.Sites)
    for (Reason &Why : Site.Reasons) nameHandOvers(Why.Failure);
}

/// Repeats each violation of one build, whose checks end in `Suffix`, to see what led to it.
static void findUnsetReads(Machine &Code, const std::string &Suffix, const std::vector<Site> &Sites,
                           const Settings &Options, std::variant<SearchResult, UsageError> &Ran) {
  auto *Found = std::get_if<SearchResult>(&Ran);
  if (!Found || !Code.hasReadUnset()) return;
  for (CheckResult &Check : Found->Checks) {
    if (!Check.Failure || !Check.Failure->Replay || !Check.Name.ends_with(Suffix)) continue;
    ReplayScript Moves = *Check.Failure->Replay;
    Moves.Check = Check.Name.substr(0, Check.Name.size() - Suffix.size());
    const auto Again = repeat(Code, Moves, Sites, Options);
    if (const auto *Result = std::get_if<SearchResult>(&Again);
        Result && Result->Outcome == Verdict::Violation)
      Check.Failure->Unset = Code.unsetRead();
  }
}

/// Calls `Work(const LoadedPrograms &, const Settings &)`.
template <typename Fn>
static std::variant<SearchResult, UsageError>
withPrograms(const std::vector<std::string> &SharedObjects, size_t NumSites,
             const Settings &Options, Fn Work) {
  if (std::optional<UsageError> Problem = validate(Options.Limit)) return *Problem;

  // A thread that computes for long is asked to stop with the search's latest progress.
  Settings Watched = Options;
  Progress Latest;
  std::optional<std::string> Stop;
  Watched.Poll = [&](const Progress &Now) {
    Latest = Now;
    if (!Stop && Options.Poll) Stop = Options.Poll(Now);
    return Stop;
  };
  try {
    LoadedPrograms Programs;
    for (const std::string &Path : SharedObjects)
      if (std::optional<UsageError> Problem = Programs.load(
              Path, Options, NumSites, [&] { return Watched.Poll(Latest).has_value(); }))
        return *Problem;
    std::variant<SearchResult, UsageError> Result;
    runOnLargeStack([&] { Result = Work(Programs, Watched); });
    if (auto *Found = std::get_if<SearchResult>(&Result)) putInProgramTerms(*Found);
    return Result;
  } catch (const std::system_error &Refused) {
    return UsageError{Refused.what()};
  }
}

std::variant<SearchResult, UsageError> run(const std::string &SharedObject, Goal What,
                                           const std::vector<Site> &Sites, const Settings &Options,
                                           const std::vector<OtherObject> &Others) {
  std::vector<std::string> Paths = {SharedObject};
  std::ranges::transform(Others, std::back_inserter(Paths), &OtherObject::SharedObject);
  return withPrograms(Paths, Sites.size(), Options,
                      [&](const LoadedPrograms &Programs, const Settings &Watched) {
                        std::vector<OtherBuild> Builds;
                        Builds.reserve(Others.size());
                        for (const OtherObject &Other : Others)
                          Builds.push_back({&Programs[Builds.size() + 1], Other.Suffix,
                                            Other.FindUnchecked, Other.IfHopeless});
                        auto Ran = search(Programs[0], What, Sites, Watched, Builds);
                        findUnsetReads(Programs[0], "", Sites, Watched, Ran);
                        for (size_t I = 0; I < Others.size(); ++I)
                          findUnsetReads(Programs[I + 1], Others[I].Suffix, Sites, Watched, Ran);
                        return Ran;
                      });
}

std::variant<SearchResult, UsageError> runAgain(const std::string &SharedObject,
                                                const ReplayScript &Saved,
                                                const std::vector<Site> &Sites,
                                                const Settings &Options) {
  return withPrograms({SharedObject}, Sites.size(), Options,
                      [&](const LoadedPrograms &Programs, const Settings &Watched) {
                        auto Ran = repeat(Programs[0], Saved, Sites, Watched);
                        if (auto *Found = std::get_if<SearchResult>(&Ran))
                          for (CheckResult &Check : Found->Checks)
                            if (Check.Failure) Check.Failure->Unset = Programs[0].unsetRead();
                        return Ran;
                      });
}

} // namespace unfence
