// Checks of the exchanger with a published offer.
#include "offer-exchanger.h"

#include <unfence/unfence.hpp>

#include <vector>

UNFENCE_CHECK(pairs) {
  return unfence::library<OfferExchanger>()
      .op("exchange", &OfferExchanger::exchange)
      .refines(unfence::spec::exchanger());
}

/// Two threads that retry on failure end with each other's sequence: what one receives is what the
/// other's successful calls sent, in order.
static bool receives_their_sequence(const unfence::calls &own, const unfence::calls &interfering) {
  std::vector<int> received, sent;
  for (const unfence::call &call : own)
    if (call.has_result()) received.push_back(call.result());
  for (const unfence::call &call : interfering)
    if (call.has_result()) sent.push_back(call.argument());
  return received == sent;
}

UNFENCE_CHECK(sequences) {
  return unfence::library<OfferExchanger>()
      .op("left", &OfferExchanger::exchange, unfence::on_thread("left"))
      .op("right", &OfferExchanger::exchange, unfence::on_thread("right"))
      .refines(unfence::spec::predicate(receives_their_sequence));
}
