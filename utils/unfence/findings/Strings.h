// Makes untrusted bytes, counts and places fit to print.
#ifndef UNFENCE_UTILS_FINDINGS_STRINGS_H
#define UNFENCE_UTILS_FINDINGS_STRINGS_H

#include "checker/base/Grouped.h"
#include "passes/records/ProgramInfo.h"

#include <string>
#include <string_view>

namespace unfence {

/// Valid UTF-8 that cannot steer a terminal: a control or format character becomes `<U+001B>` and
/// a stray byte `<E9>`, as in Clang's diagnostics.
std::string printable(std::string_view Bytes);

/// The terminal columns that `printable(Bytes)` takes.
size_t widthOf(std::string_view Bytes);

/// `1 call`, `2,000 calls`.
std::string counted(uint64_t Number, std::string_view Noun);

/// Sixteen digits.
std::string hexOf(uint64_t Number);

std::string joined(const std::vector<std::string> &Items, std::string_view Separator);

/// `file:line`. Empty if the file is unknown.
std::string fileAndLine(const SourceLocation &Where);

} // namespace unfence

#endif
