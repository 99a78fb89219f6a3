// Says whose a source file is, and what to call it.
#ifndef UNFENCE_PASSES_RECORDS_SOURCEFILES_H
#define UNFENCE_PASSES_RECORDS_SOURCEFILES_H

#include <string>
#include <string_view>

namespace unfence {

enum class FileKind {
  User,         ///< Third-party libraries too.
  Library,      ///< The standard library, or unfence itself.
  AtomicHeader, ///< Implements `<atomic>`, `<stdatomic.h>` or Boost.Atomic.
};

/// `Path` is absolute.
FileKind kindOfFile(std::string_view Path);

/// Whether the file is the user's and not one that the system's packages installed.
bool isProjectFile(std::string_view Path);

/// One name for all the ways to reach a file. A relative `Name` starts from `Directory`.
std::string realPathOf(std::string_view Directory, std::string_view Name);

/// `Path` without the `.` and `..` that it can do without.
std::string tidyPath(std::string_view Path);

} // namespace unfence

#endif
