// Turns suggestions into changed files or a patch.
#ifndef UNFENCE_UTILS_EDIT_EDIT_H
#define UNFENCE_UTILS_EDIT_EDIT_H

#include "utils/unfence/compile/Compile.h"
#include "utils/unfence/findings/Report.h"
#include "utils/unfence/findings/Sources.h"

#include <filesystem>
#include <span>
#include <variant>

namespace unfence {

struct FileChange {
  std::filesystem::path Path; ///< Absolute, with no symbolic link.
  std::string Original;
  /// Sorted, and none overlaps another.
  std::vector<TextEdit> Edits;
};

struct SkippedSuggestion {
  SourceLocation Where;
  std::string Why; ///< A clause.
};

/// Stronger orders only remove executions, so any subset of the verified weakenings is as correct
/// as all of them. A suggestion is taken whole or skipped whole. If any order gets stronger, none
/// is skipped.
struct EditPlan {
  std::vector<FileChange> Files;
  /// The new orders of each operation that is edited, by its first site.
  std::map<SiteId, Orders> Taken;
  std::vector<SkippedSuggestion> Skipped;
};

/// Fails if any file is no longer what was checked, or if suggestions that are correct only
/// together cannot all be taken.
[[nodiscard]] std::variant<EditPlan, UsageError> planEdits(const Report &Found, Sources &Files);

/// Fails unless the edited text compiles, in each build, to the atomic instructions that the plan
/// intends. It changes no file outside the request's work directory.
[[nodiscard]] std::optional<UsageError>
confirmEdits(const EditPlan &Plan, const CompileRequest &Request, std::span<const Build> Builds);

/// `Text`, which starts at offset `Base` of its file, after sorted edits that lie within it.
std::string edited(std::string_view Text, std::span<const TextEdit> Edits, uint64_t Base = 0);

/// The folder that the patch applies from: `Preferred` if it holds every file, as `patch` and
/// `git apply` refuse a path with `..`, or else the deepest folder that does.
std::filesystem::path patchRoot(const EditPlan &Plan, const std::filesystem::path &Preferred);

/// A unified diff for `patch -p1` or `git apply`.
std::string renderPatch(const EditPlan &Plan, const std::filesystem::path &Root);

/// Creates or replaces one file. No reader ever sees a part of a regular file.
[[nodiscard]] std::optional<UsageError> writeFile(const std::string &Path,
                                                  std::string_view Content);

/// Replaces every file or none. No reader ever sees a part of a file.
[[nodiscard]] std::optional<UsageError> applyEdits(const EditPlan &Plan);

} // namespace unfence

#endif
