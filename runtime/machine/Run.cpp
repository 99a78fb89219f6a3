// Loads the shared object and hands it to the search.
#include "runtime/machine/Run.h"

#include "checker/search/Search.h"
#include "runtime/machine/Machine.h"

#include <dlfcn.h>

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

/// Calls `Work(Machine &, const Settings &)` with the program loaded.
template <typename Fn>
static std::variant<SearchResult, UsageError>
withProgram(const std::string &SharedObject, size_t NumSites, const Settings &Options, Fn Work) {
  if (std::optional<UsageError> Problem = validate(Options.Limit)) return *Problem;
  const std::unique_ptr<void, int (*)(void *)> Library(
      dlopen(SharedObject.c_str(), RTLD_NOW | RTLD_LOCAL), dlclose);
  const auto *Code =
      Library ? static_cast<const abi::Module *>(dlsym(Library.get(), "__unfence_module"))
              : nullptr;
  if (!Code) return UsageError{std::string("cannot load the compiled program: ") + dlerror()};
  if (Code->NumChecks == 0 && !Code->Main)
    return UsageError{"the input has no UNFENCE_CHECK and no main(), so there is nothing to run"};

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
    const auto Program = std::make_unique<Machine>(
        *Code, Options, NumSites, [&] { return Watched.Poll(Latest).has_value(); });
    std::variant<SearchResult, UsageError> Result;
    runOnLargeStack([&] { Result = Work(*Program, Watched); });
    return Result;
  } catch (const std::system_error &Refused) {
    return UsageError{Refused.what()};
  }
}

std::variant<SearchResult, UsageError> run(const std::string &SharedObject, Goal What,
                                           const std::vector<Site> &Sites,
                                           const Settings &Options) {
  return withProgram(
      SharedObject, Sites.size(), Options,
      [&](Machine &Code, const Settings &Watched) { return search(Code, What, Sites, Watched); });
}

std::variant<SearchResult, UsageError> runAgain(const std::string &SharedObject,
                                                const ReplayScript &Saved,
                                                const std::vector<Site> &Sites,
                                                const Settings &Options) {
  return withProgram(
      SharedObject, Sites.size(), Options,
      [&](Machine &Code, const Settings &Watched) { return repeat(Code, Saved, Sites, Watched); });
}

} // namespace unfence
