// Reads source files and compares them with what the compiler saw.
#include "utils/unfence/findings/Sources.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/xxhash.h"

namespace unfence {

std::optional<std::string> readFile(const std::string &Path) {
  // A `#line` directive can name a pipe or a device, whose reading never ends.
  if (!llvm::sys::fs::is_regular_file(Path)) return std::nullopt;
  auto Buffer = llvm::MemoryBuffer::getFile(Path, /*IsText=*/false,
                                            /*RequiresNullTerminator=*/true, /*IsVolatile=*/true);
  if (!Buffer) return std::nullopt;
  return (*Buffer)->getBuffer().str();
}

uint64_t hashOf(std::string_view Bytes) { return llvm::xxh3_64bits(llvm::StringRef(Bytes)); }

const std::string *Sources::text(const std::string &Path) {
  auto [Entry, IsNew] = Files.try_emplace(Path);
  std::optional<std::string> &Text = Entry->second;
  if (IsNew) {
    Text = readFile(Path);
    const auto Known = Hashes.find(Path);
    if (Text && Known != Hashes.end() && Known->second != hashOf(*Text)) Text.reset();
  }
  return Text ? &*Text : nullptr;
}

} // namespace unfence
