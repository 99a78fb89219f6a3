// Parses the plugin's options.
#include "passes/plugin/PluginOptions.h"

#include "llvm/ADT/STLExtras.h"

using namespace llvm;

namespace unfence {

Expected<PluginOptions> parsePluginOptions(const std::vector<std::string> &Arguments) {
  // The command checks the values. A misspelt name must be noticed in a file without checks too.
  static constexpr StringLiteral OfSearch[] = {"assume-relaxed",
                                               "bound",
                                               "bounded-only",
                                               "budget",
                                               "calls",
                                               "filter",
                                               "jobs",
                                               "max-events",
                                               "max-heap",
                                               "max-spurious",
                                               "max-stack",
                                               "max-steps",
                                               "max-timeouts",
                                               "model",
                                               "no-symmetry",
                                               "rebalance",
                                               "target",
                                               "timeout",
                                               "volatile-as-relaxed"};
  PluginOptions Options;
  for (const std::string &Argument : Arguments) {
    auto [Name, Value] = StringRef(Argument).split('=');
    bool TakesPath =
        is_contained<StringRef>({"result", "apply", "export-fixes", "cache", "with"}, Name);
    if (TakesPath && Value.empty())
      return createStringError("the plugin's option '" + Name + "' needs '=PATH'");
    if (Name == "apply" && !Options.Apply.empty() && Options.Apply != Value)
      return createStringError("only one result can be applied: check all the files together");

    if (Name == "result")
      Options.Results.push_back(Value.str());
    else if (Name == "apply")
      Options.Apply = Value;
    else if (Name == "export-fixes")
      Options.ExportFixes = Value;
    else if (Name == "cache")
      Options.Cache = Value;
    else if (Name == "with")
      Options.Search.push_back((Value.starts_with("-") ? "./" : "") + Value.str());
    else if (Argument == "no-cache")
      Options.NoCache = true;
    else if (Argument == "main")
      Options.Main = true;
    else if (Argument == "verbose")
      Options.Verbose = true;
    else if (is_contained(OfSearch, Name))
      Options.Search.push_back("--" + Argument);
    else
      return createStringError("the plugin has no option '" + Twine(Argument) + "'");
  }
  return Options;
}

} // namespace unfence
