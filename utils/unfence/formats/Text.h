// The report for people.
#ifndef UNFENCE_UTILS_FORMATS_TEXT_H
#define UNFENCE_UTILS_FORMATS_TEXT_H

#include "utils/unfence/findings/Report.h"
#include "utils/unfence/formats/Printer.h"

namespace unfence {

/// Suggestions, counterexamples and notes, and last the verdict of each check.
void printText(Printer &Out, const Report &Found);

/// The error, the client and the execution.
void printViolation(Printer &Out, const Report &Found, const ShownExecution &Shown);

} // namespace unfence

#endif
