// The smallest counting network (Aspnes, Herlihy and Shavit, JACM 1994): a balancer sends calls in
// turn to a counter of even numbers and one of odd numbers. A call that stalls after the balancer
// lets later calls get their numbers out of order.
#include <unfence/unfence.hpp>

#include <atomic>

class Network {
  std::atomic<int> balancer_{0};
  std::atomic<int> counters_[2]{0, 1};

public:
  int increment() {
    const int wire = balancer_.fetch_xor(1, std::memory_order_acq_rel);
    return counters_[wire].fetch_add(2, std::memory_order_acq_rel);
  }
};

static unfence::check against(unfence::spec::counter_spec spec) {
  return unfence::library<Network>().op("increment", &Network::increment).refines(spec);
}

/// Fails.
UNFENCE_CHECK(linearizable) { return against(unfence::spec::counter()); }
UNFENCE_CHECK(quiescent) { return against(unfence::spec::counter().quiescent()); }
UNFENCE_CHECK(quantitative) { return against(unfence::spec::counter().quantitative()); }
