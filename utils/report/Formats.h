// The reports for other tools and for browsers. All take any bytes in names and source text.
#ifndef UNFENCE_UTILS_REPORT_FORMATS_H
#define UNFENCE_UTILS_REPORT_FORMATS_H

#include "utils/report/Findings.h"
#include "utils/report/Sources.h"

namespace unfence {

/// SARIF 2.1.0, with a fix for each suggestion that can be edited.
std::string renderSarif(const Findings &Found, Sources &Files);

/// A Graphviz graph for each exhibit.
std::string renderDot(const Findings &Found);

/// One page that loads nothing.
std::string renderHtml(const Findings &Found, Sources &Files);

} // namespace unfence

#endif
