// Replaces source files atomically: all are written beside their originals, then all are renamed.
#include "utils/unfence/edit/Edit.h"

#include "llvm/Support/Error.h"
#include "llvm/Support/raw_ostream.h"

#include <deque>

#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

namespace unfence {

namespace {

std::error_code lastError() { return {errno, std::generic_category()}; }

/// The next content of a file. It leaves nothing behind unless it is committed.
class StagedFile {
public:
  explicit StagedFile(std::filesystem::path Destination) : Destination(std::move(Destination)) {}
  StagedFile(const StagedFile &) = delete;
  StagedFile &operator=(const StagedFile &) = delete;
  ~StagedFile() {
    if (!Temporary.empty()) ::unlink(Temporary.c_str());
  }

  std::error_code write(std::string_view Content) {
    struct stat Old = {};
    if (::stat(Destination.c_str(), &Old) != 0 || ::access(Destination.c_str(), W_OK) != 0)
      return lastError();
    // Renaming needs no permission on the file itself, and neither does root.
    if ((Old.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0)
      return std::make_error_code(std::errc::permission_denied);

    std::string Name = (Destination.parent_path() / ".unfence-XXXXXX").string();
    const int File = ::mkstemp(Name.data());
    if (File < 0) return lastError();
    Temporary = Name;
    llvm::raw_fd_ostream Stream(File, /*shouldClose=*/true);
    Stream << Content;
    Stream.flush();
    std::error_code Error = copyPermissions(Old, File);
    if (!Error && ::fsync(File) != 0) Error = lastError();
    Stream.close();
    if (Stream.has_error()) Error = Stream.error();
    Stream.clear_error();
    return Error;
  }

  std::error_code commit() {
    if (::rename(Temporary.c_str(), Destination.c_str()) != 0) return lastError();
    Temporary.clear();
    return {};
  }

private:
  std::error_code copyPermissions(const struct stat &Old, int File) const {
    // Only root may give a file away. Others can at least keep its group.
    if (::fchown(File, Old.st_uid, Old.st_gid) != 0)
      std::ignore = ::fchown(File, static_cast<uid_t>(-1), Old.st_gid);
    if (::fchmod(File, Old.st_mode & ALLPERMS) != 0) return lastError();
    constexpr const char *AclName = "system.posix_acl_access";
    std::vector<char> Acl(size_t{1} << 16);
    const ssize_t Size = ::getxattr(Destination.c_str(), AclName, Acl.data(), Acl.size());
    if (Size > 0 && ::fsetxattr(File, AclName, Acl.data(), Size, 0) != 0) return lastError();
    return {};
  }

  std::filesystem::path Destination;
  std::string Temporary;
};

std::string cannotWrite(const FileChange &File, std::error_code Error) {
  return "cannot write '" + File.Path.string() + "': " + Error.message();
}

/// Puts the original bytes back, and says how that went.
std::string undo(std::span<const FileChange> Files) {
  std::string Stuck;
  for (const FileChange &File : Files)
    if (StagedFile Old(File.Path); Old.write(File.Original) || Old.commit())
      Stuck += "; '" + File.Path.string() + "' keeps its new orders";
  return Stuck.empty() ? "; no file was changed" : Stuck;
}

} // namespace

std::optional<UsageError> writeFile(const std::string &Path, std::string_view Content) {
  namespace fs = std::filesystem;
  std::error_code Error;
  const fs::file_status Old = fs::status(Path, Error);
  if (fs::exists(Old) && !fs::is_regular_file(Old)) {
    // A pipe or a device must stay what it is.
    llvm::raw_fd_ostream Stream(Path, Error);
    if (!Error) {
      (Stream << Content).flush();
      Error = Stream.error();
      Stream.clear_error();
    }
  } else if (const fs::path Real = fs::weakly_canonical(Path, Error); !Error) {
    Error = llvm::errorToErrorCode(
        llvm::writeToOutput(fs::absolute(Real).string(), [&](llvm::raw_ostream &Stream) {
          Stream << Content;
          return llvm::Error::success();
        }));
  }
  if (Error) return UsageError{"cannot write '" + Path + "': " + Error.message()};
  return std::nullopt;
}

std::optional<UsageError> applyEdits(const EditPlan &Plan) {
  std::deque<StagedFile> Staged;
  for (const FileChange &File : Plan.Files)
    if (std::error_code Error =
            Staged.emplace_back(File.Path).write(edited(File.Original, File.Edits)))
      return UsageError{cannotWrite(File, Error) + undo({})};
  for (const FileChange &File : Plan.Files)
    if (readFile(File.Path) != File.Original)
      return UsageError{"'" + File.Path.string() + "' changed while it was being checked" +
                        undo({})};
  for (size_t I = 0; I < Staged.size(); ++I)
    if (std::error_code Error = Staged[I].commit())
      return UsageError{cannotWrite(Plan.Files[I], Error) + undo(std::span(Plan.Files).first(I))};
  return std::nullopt;
}

} // namespace unfence
