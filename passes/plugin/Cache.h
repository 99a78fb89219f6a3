// A cache of byte strings in a folder that many compilers may use at once.
#ifndef UNFENCE_PASSES_PLUGIN_CACHE_H
#define UNFENCE_PASSES_PLUGIN_CACHE_H

#include "llvm/Support/Error.h"

#include <optional>
#include <string>

namespace unfence {

class CacheEntry {
public:
  /// An empty `Folder` stands for `$UNFENCE_CACHE`, or else `unfence` in the user's cache folder.
  CacheEntry(std::string Folder, llvm::StringRef Key);

  /// Nothing if the entry is absent or damaged.
  std::optional<std::string> load() const;
  /// A reader sees the old entry or the new one, never a part.
  llvm::Error store(llvm::StringRef Bytes) const;

private:
  std::string Folder, Path;
};

} // namespace unfence

#endif
