// `unfence replay`: runs recorded executions against the code as it is now.
#ifndef UNFENCE_UTILS_DRIVER_REPLAYCOMMAND_H
#define UNFENCE_UTILS_DRIVER_REPLAYCOMMAND_H

#include "utils/unfence/driver/Options.h"
#include "utils/unfence/formats/TraceFile.h"

namespace unfence {

/// Reads the trace file, and gives the command the inputs and limits that were recorded.
[[nodiscard]] std::variant<TraceFile, UsageError> loadTraceFile(Command &Given);

/// Fills in the result and the notes of a report that has its program.
[[nodiscard]] std::optional<UsageError> replayAll(const TraceFile &Saved,
                                                  std::span<const Build> Builds,
                                                  const Settings &Options, Report &Found);

/// Removes the folder, which a debugger that kills this process would leave behind. Gives each
/// build a path by which this process and its debugger can still open it.
void detach(std::span<Build> Builds, const std::string &Folder);

/// Whether a debugger, or anything else, traces this process.
bool isBeingDebugged();

} // namespace unfence

#endif
