// The reports for other tools and for browsers. All take any bytes in names and source text.
#ifndef UNFENCE_UTILS_FORMATS_FORMATS_H
#define UNFENCE_UTILS_FORMATS_FORMATS_H

#include "utils/unfence/findings/Report.h"
#include "utils/unfence/findings/Sources.h"

namespace unfence {

/// SARIF 2.1.0, with a fix for each suggestion that can be edited.
std::string renderSarif(const Report &Found, Sources &Files);

/// A Graphviz graph for each execution that the report shows.
std::string renderDot(const Report &Found);

/// One page that loads nothing.
std::string renderHtml(const Report &Found, Sources &Files);

} // namespace unfence

#endif
