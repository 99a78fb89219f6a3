// Reads the name of a precompiled header's source with LLVM alone, whichever Clang wrote it.
#include "utils/unfence/compile/PrecompiledHeader.h"

#include "llvm/Bitstream/BitstreamReader.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

using namespace llvm;

namespace unfence {
namespace {

// Clang's CONTROL_BLOCK_ID, and the record ORIGINAL_FILE in that block.
constexpr unsigned ControlBlock = 15, OriginalFile = 3;

/// Empty if the bytes do not say.
std::string recordedSource(StringRef Bytes) {
  if (!Bytes.consume_front("CPCH")) return "";
  BitstreamCursor Cursor(Bytes);
  bool IsInControlBlock = false;
  while (const auto Entry = expectedToStdOptional(Cursor.advance())) {
    if (Entry->Kind == BitstreamEntry::SubBlock) {
      const bool Enters = !IsInControlBlock && Entry->ID == ControlBlock;
      if (errorToBool(Enters ? Cursor.EnterSubBlock(ControlBlock) : Cursor.SkipBlock())) break;
      IsInControlBlock |= Enters;
      continue;
    }
    if (Entry->Kind != BitstreamEntry::Record || !IsInControlBlock) break;
    SmallVector<uint64_t> Fields;
    StringRef Blob;
    const auto Code = expectedToStdOptional(Cursor.readRecord(Entry->ID, Fields, &Blob));
    if (!Code) break;
    if (*Code == OriginalFile) return Blob.str();
  }
  return "";
}

} // namespace

Expected<std::string> sourceOfPrecompiledHeader(const std::string &Path) {
  std::string Source;
  if (sys::fs::is_regular_file(Path))
    if (auto Bytes = MemoryBuffer::getFile(Path)) Source = recordedSource((*Bytes)->getBuffer());
  if (StringRef Name = Path;
      Source.empty() && (Name.consume_back(".pch") || Name.consume_back(".gch")))
    Source = Name;
  if (sys::fs::is_regular_file(Source)) return Source;
  return createStringError("cannot find the header that '" + Path +
                           "' is precompiled from; build it, or give the header with -include");
}

} // namespace unfence
