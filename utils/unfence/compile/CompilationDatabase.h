// Takes a file's compiler flags from a build's compile_commands.json.
#ifndef UNFENCE_UTILS_COMPILE_COMPILATIONDATABASE_H
#define UNFENCE_UTILS_COMPILE_COMPILATIONDATABASE_H

#include "utils/unfence/compile/Compile.h"

namespace unfence {

/// Gives each source file the flags that shape its meaning, with absolute paths, for each of its
/// entries: see `configurationsOf`. `Location` is the database or its folder. A source file that it
/// does not list is an error.
[[nodiscard]] std::optional<UsageError> takeFlagsFromDatabase(const std::string &Location,
                                                              std::vector<InputFile> &Inputs);

} // namespace unfence

#endif
