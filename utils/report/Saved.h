// The result file of `--save`, from which the plugins show and apply suggestions.
#ifndef UNFENCE_UTILS_REPORT_SAVED_H
#define UNFENCE_UTILS_REPORT_SAVED_H

#include "utils/driver/Compile.h"
#include "utils/report/Findings.h"

namespace unfence {

/// The JSON report, and under `saved` what was checked and how to edit it.
std::string renderSaved(const Findings &Found, const CompileRequest &Request);

} // namespace unfence

#endif
