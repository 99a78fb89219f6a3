// The result file of `--save`, from which the plugins show and apply suggestions.
#ifndef UNFENCE_UTILS_FORMATS_SAVED_H
#define UNFENCE_UTILS_FORMATS_SAVED_H

#include "utils/unfence/compile/Compile.h"
#include "utils/unfence/findings/Report.h"

namespace unfence {

/// The JSON report, and under `saved` what was checked and how to edit it.
std::string renderSaved(const Report &Found, const CompileRequest &Request);

} // namespace unfence

#endif
