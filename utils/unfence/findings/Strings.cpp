// Escapes and measures text with LLVM's Unicode tables.
#include "utils/unfence/findings/Strings.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/Unicode.h"

namespace unfence {

std::string printable(std::string_view Bytes) {
  std::string Text;
  const auto *Next = reinterpret_cast<const llvm::UTF8 *>(Bytes.data());
  const llvm::UTF8 *const End = Next + Bytes.size();
  while (Next != End) {
    const llvm::UTF8 *const Start = Next;
    llvm::UTF32 Code = 0;
    if (llvm::convertUTF8Sequence(&Next, End, &Code, llvm::strictConversion) !=
        llvm::conversionOK) {
      Text += "<" + llvm::utohexstr(*Start) + ">";
      Next = Start + 1;
    } else if (llvm::sys::unicode::isPrintable(static_cast<int>(Code))) {
      Text.append(Start, Next);
    } else {
      const std::string Hex = llvm::utohexstr(Code);
      Text += "<U+" + std::string(4 - std::min<size_t>(4, Hex.size()), '0') + Hex + ">";
    }
  }
  return Text;
}

size_t widthOf(std::string_view Bytes) {
  return std::max(0, llvm::sys::unicode::columnWidthUTF8(printable(Bytes)));
}

std::string counted(uint64_t Number, std::string_view Noun) {
  return grouped(Number) + " " + std::string(Noun) + (Number == 1 ? "" : "s");
}

std::string hexOf(uint64_t Number) { return llvm::utohexstr(Number, /*LowerCase=*/true, 16); }

std::string joined(const std::vector<std::string> &Items, std::string_view Separator) {
  return llvm::join(Items, Separator);
}

std::string fileAndLine(const SourceLocation &Where) {
  if (Where.File.empty() || Where.Line == 0) return Where.File;
  return Where.File + ":" + std::to_string(Where.Line);
}

} // namespace unfence
