// Reads each source file once, so that reports and edits see the same bytes.
#ifndef UNFENCE_UTILS_FINDINGS_SOURCES_H
#define UNFENCE_UTILS_FINDINGS_SOURCES_H

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace unfence {

/// Nothing unless it is a regular file that can be read.
std::optional<std::string> readFile(const std::string &Path);

/// The hash that `ProgramInfo::FileHashes` holds.
uint64_t hashOf(std::string_view Bytes);

class Sources {
public:
  explicit Sources(std::map<std::string, uint64_t> FileHashes) : Hashes(std::move(FileHashes)) {}

  /// Null if the file cannot be read, or is known to differ from what the compiler read.
  const std::string *text(const std::string &Path);

private:
  std::map<std::string, uint64_t> Hashes;
  std::map<std::string, std::optional<std::string>> Files;
};

} // namespace unfence

#endif
