// Judges assignments of orders by enumerating the program under each.
#ifndef UNFENCE_TEST_ORACLE_ASSIGNMENTS_H
#define UNFENCE_TEST_ORACLE_ASSIGNMENTS_H

#include "test/oracle/Enumerator.h"
#include "test/oracle/Generator.h"

namespace unfence::oracle {

/// Makes most orders seq_cst, and forbids some outcomes that only weaker ones allow.
/// Main must join every thread.
void makeWorthRelaxing(Litmus &P, Random &Dice);

/// The names of the kinds of violation that the program has, as the JSON report spells them.
std::set<std::string> violationsOf(const Litmus &P, const Behaviour &Found);

/// Whether a complete execution has a load-buffering race, and one that other orders lack.
bool hasLoadBufferingRace(const Behaviour &Found, const Assignment &Orders);
bool addsLoadBufferingRace(const Behaviour &Found, const Assignment &Orders,
                           const Assignment &Written);

/// Costs rise with strength, and are often tied.
void price(std::vector<Site> &Sites, Random &Dice);
/// Instructions first, then steps of strength.
std::pair<unsigned, unsigned> costOf(const std::vector<Site> &Sites, const Assignment &Orders);

/// Whether these orders are legal, no stronger than those written, and leave pinned sites alone.
bool isCandidate(const std::vector<Site> &Sites, const Assignment &Orders);

std::string text(const Assignment &Orders);

} // namespace unfence::oracle

#endif
