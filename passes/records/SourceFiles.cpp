// Says whose a source file is, and what to call it.
#include "passes/records/SourceFiles.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace unfence {

FileKind kindOfFile(std::string_view FullPath) {
  StringRef Path = FullPath;
  StringRef Name = sys::path::filename(Path);
  StringRef Folder = sys::path::parent_path(Path);
  if (Path.contains("/boost/atomic/")) return FileKind::AtomicHeader;

  bool IsCxxLibrary = Path.contains("/include/c++/") || Path.contains("-linux-gnu/c++/");
  bool IsCompilers = Path.contains("/lib/clang/") || Path.contains("/lib/gcc/");
  if (IsCxxLibrary || IsCompilers) {
    bool IsAtomic = Name == "atomic" || Name == "atomic_base.h" || Name == "stdatomic.h" ||
                    (Folder.ends_with("/__atomic") && Name != "atomic_sync.h");
    return IsAtomic ? FileKind::AtomicHeader : FileKind::Library;
  }
  bool IsCLibrary = Path.starts_with("/usr/include/") && Path.contains("-linux-gnu/bits/");
  return IsCLibrary || Path.contains("/include/unfence/") ? FileKind::Library : FileKind::User;
}

bool isProjectFile(std::string_view FullPath) {
  StringRef Path = FullPath;
  // Cross compilers keep their headers in /usr/TRIPLE/include.
  auto [Folder, Rest] = Path.drop_front(Path.starts_with("/usr/") ? 5 : Path.size()).split('/');
  bool IsPackaged = Folder == "include" || (Folder.contains('-') && Rest.starts_with("include/"));
  return !IsPackaged && kindOfFile(Path) == FileKind::User;
}

std::string realPathOf(std::string_view Directory, std::string_view Name) {
  SmallString<256> Path(Name), Real;
  if (!Directory.empty()) sys::fs::make_absolute(StringRef(Directory), Path);
  if (!sys::fs::real_path(Path, Real)) return std::string(Real);
  sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  return std::string(Path);
}

std::string tidyPath(std::string_view Path) {
  SmallString<256> Tidy(Path);
  sys::path::remove_dots(Tidy, /*remove_dot_dot=*/true);
  // After a symbolic link, `..` does not undo the step before it.
  return sys::fs::equivalent(StringRef(Path), Tidy) ? std::string(Tidy) : std::string(Path);
}

} // namespace unfence
