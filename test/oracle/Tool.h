// Runs the `unfence` command on a C program, and reads its JSON report.
#ifndef UNFENCE_TEST_ORACLE_TOOL_H
#define UNFENCE_TEST_ORACLE_TOOL_H

#include "checker/base/Order.h"

#include <map>
#include <string>

namespace unfence::oracle {

struct ToolReport {
  std::string Verdict, Violation;
  uint64_t Executions = 0;
  /// By the number in the comment on the site's line. Only sites that were exercised.
  std::map<unsigned, MemoryOrder> Suggested;
};

/// Under `--model=rc11`. Throws if there is no report.
ToolReport runTool(const std::string &Command, const std::string &Source);

} // namespace unfence::oracle

#endif
