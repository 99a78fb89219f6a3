// Chooses the suggestions that can be written, and sorts their edits by file.
#include "utils/unfence/edit/Edit.h"

#include "utils/unfence/findings/Strings.h"

#include <algorithm>

namespace unfence {

namespace {

/// Two insertions at one offset collide too: nothing says which belongs inside the other.
bool collide(const TextEdit &A, const TextEdit &B) {
  if (A.Length == 0 && B.Length == 0) return A.Offset == B.Offset;
  return A.Offset < B.Offset + B.Length && B.Offset < A.Offset + A.Length;
}

/// An insertion sorts before a replacement that starts at its offset.
std::pair<uint64_t, uint64_t> positionOf(const TextEdit &Edit) {
  return {Edit.Offset, Edit.Length};
}

class Planner {
public:
  Planner(const ProgramInfo &Program, Sources &Files) : Program(Program), Files(Files) {}

  /// Returns why the suggestion cannot be taken, or takes it and returns nothing.
  std::optional<std::string> take(const Suggestion &Change) {
    if (Change.Site->InSystemHeader) return "it is in a system header";
    if (!Change.Fix) return Change.Obstacle;
    for (const TextEdit &Edit : Change.Fix->Edits) {
      const FileChange *File = changeFor(Edit.File);
      if (!File || Edit.Offset > File->Original.size() ||
          Edit.Length > File->Original.size() - Edit.Offset)
        return "its edit lies outside the text that was checked";
      if (std::ranges::any_of(File->Edits, [&](const TextEdit &E) { return collide(E, Edit); }))
        return "its edit overlaps another; run again once that one is applied";
    }
    for (const TextEdit &Edit : Change.Fix->Edits) {
      std::vector<TextEdit> &Edits = changeFor(Edit.File)->Edits;
      Edits.insert(std::ranges::upper_bound(Edits, positionOf(Edit), {}, positionOf), Edit);
    }
    return std::nullopt;
  }

  std::vector<FileChange> finish() {
    std::vector<FileChange> Changed;
    for (auto &[Path, File] : Changes)
      if (!File.Edits.empty()) Changed.push_back(std::move(File));
    return Changed;
  }

private:
  /// One for each file, by however many paths it was reached.
  FileChange *changeFor(const std::string &Path) {
    const std::string *Text = Program.FileHashes.contains(Path) ? Files.text(Path) : nullptr;
    std::error_code Error;
    const std::filesystem::path Real = std::filesystem::canonical(Path, Error);
    if (!Text || Error) return nullptr;
    auto [Entry, IsNew] = Changes.try_emplace(Real);
    if (IsNew) Entry->second = {Real, *Text, {}};
    return &Entry->second;
  }

  const ProgramInfo &Program;
  Sources &Files;
  std::map<std::filesystem::path, FileChange> Changes;
};

} // namespace

std::variant<EditPlan, UsageError> planEdits(const Report &Found, Sources &Files) {
  EditPlan Plan;
  const std::vector<Suggestion> Changes = suggestionsOf(Found);
  if (Changes.empty()) return Plan;
  // The verdict rests on the files that stay as they are, too.
  for (const auto &[Path, Hash] : Found.Program.FileHashes)
    if (!Files.text(Path))
      return UsageError{"'" + Path + "' changed while it was being checked; run again"};

  Planner Edits(Found.Program, Files);
  for (const Suggestion &Change : Changes) {
    if (std::optional<std::string> Why = Edits.take(Change))
      Plan.Skipped.push_back({Change.Site->Where, std::move(*Why)});
    else
      Plan.Taken.emplace(SiteId(Change.Site - Found.Program.Sites.data()), Change.To);
  }
  if (!Plan.Skipped.empty() && Found.onlyTogether())
    return UsageError{"the changes are correct only together, and the one at " +
                      fileAndLine(Plan.Skipped.front().Where) +
                      " cannot be made: " + Plan.Skipped.front().Why + "; no file was changed"};
  Plan.Files = Edits.finish();
  return Plan;
}

std::string edited(std::string_view Text, std::span<const TextEdit> Edits, uint64_t Base) {
  std::string Result;
  size_t Copied = 0;
  for (const TextEdit &Edit : Edits) {
    Result += Text.substr(Copied, Edit.Offset - Base - Copied);
    Result += Edit.Text;
    Copied = Edit.Offset - Base + Edit.Length;
  }
  return Result.append(Text.substr(Copied));
}

} // namespace unfence
