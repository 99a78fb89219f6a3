// The report for programs.
#ifndef UNFENCE_UTILS_FORMATS_JSON_H
#define UNFENCE_UTILS_FORMATS_JSON_H

#include "utils/unfence/findings/Report.h"

namespace unfence {

/// Version 1 of the format, which may gain fields but never loses one. Bytes that are not UTF-8
/// become U+FFFD.
std::string renderJson(const Report &Found);

} // namespace unfence

#endif
