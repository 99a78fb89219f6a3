// The plugin's options, each given as `-fplugin-arg-unfence-OPTION`.
#ifndef UNFENCE_PASSES_PLUGIN_PLUGINOPTIONS_H
#define UNFENCE_PASSES_PLUGIN_PLUGINOPTIONS_H

#include "llvm/Support/Error.h"

#include <string>
#include <vector>

namespace unfence {

struct PluginOptions {
  /// Saved results to show, and one to apply.
  std::vector<std::string> Results;
  std::string Apply;
  /// A file, or a folder, for the fixes as YAML.
  std::string ExportFixes;
  /// Empty for the user's cache folder.
  std::string Cache;
  bool NoCache = false;
  /// Whether a file that defines `main` is checked as a closed program.
  bool Main = false;
  bool Verbose = false;
  /// The further inputs and the options of `unfence relax`.
  std::vector<std::string> Search;
};

llvm::Expected<PluginOptions> parsePluginOptions(const std::vector<std::string> &Arguments);

} // namespace unfence

#endif
