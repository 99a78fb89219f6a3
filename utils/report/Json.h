// The report for programs.
#ifndef UNFENCE_UTILS_REPORT_JSON_H
#define UNFENCE_UTILS_REPORT_JSON_H

#include "utils/report/Findings.h"

namespace unfence {

/// Version 1 of the format, which may gain fields but never loses one. Bytes that are not UTF-8
/// become U+FFFD.
std::string renderJson(const Findings &Found);

} // namespace unfence

#endif
