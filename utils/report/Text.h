// The report for people.
#ifndef UNFENCE_UTILS_REPORT_TEXT_H
#define UNFENCE_UTILS_REPORT_TEXT_H

#include "utils/report/Findings.h"
#include "utils/report/Printer.h"

namespace unfence {

/// Suggestions, counterexamples and notes, and last the verdict of each check.
void printFindings(Printer &Out, const Findings &Found);

/// The error, the client and the execution.
void printViolation(Printer &Out, const Findings &Found, const Exhibit &Shown);

} // namespace unfence

#endif
