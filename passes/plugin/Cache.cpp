// An entry is a file named by the digest of its key. Its first line is the digest of the rest.
#include "passes/plugin/Cache.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/CachePruning.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Process.h"

using namespace llvm;

namespace unfence {
namespace {

std::string digestOf(StringRef Bytes) {
  return toHex(BLAKE3::hash(arrayRefFromStringRef(Bytes)), /*LowerCase=*/true);
}

} // namespace

CacheEntry::CacheEntry(std::string Given, StringRef Key) : Folder(std::move(Given)) {
  if (Folder.empty()) Folder = sys::Process::GetEnv("UNFENCE_CACHE").value_or("");
  if (SmallString<128> Users; Folder.empty() && sys::path::cache_directory(Users))
    Folder = (Users + "/unfence").str();
  // Pruning removes only files with this prefix.
  if (!Folder.empty()) Path = Folder + "/llvmcache-" + digestOf(Key);
}

std::optional<std::string> CacheEntry::load() const {
  auto Bytes = MemoryBuffer::getFile(Path);
  if (!Bytes) return std::nullopt;
  auto [Digest, Rest] = (*Bytes)->getBuffer().split('\n');
  if (Digest != digestOf(Rest)) return std::nullopt;
  return Rest.str();
}

Error CacheEntry::store(StringRef Bytes) const {
  if (Folder.empty()) return createStringError("there is no home folder; set UNFENCE_CACHE");
  if (std::error_code Cause = sys::fs::create_directories(Folder))
    return createFileError(Folder, Cause);
  pruneCache(Folder, CachePruningPolicy());
  // This writes a file with a fresh name, and renames it.
  return writeToOutput(Path, [&](raw_ostream &Out) {
    Out << digestOf(Bytes) << '\n' << Bytes;
    Out.flush();
    auto &File = static_cast<raw_fd_ostream &>(Out);
    std::error_code Cause = File.error();
    File.clear_error();
    return errorCodeToError(Cause);
  });
}

} // namespace unfence
