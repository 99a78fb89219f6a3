// The Chase-Lev work-stealing deque (SPAA 2005), with the fences of Lê et al. (PPoPP 2013). The
// owner pushes and pops at the bottom, and thieves steal from the top. The ring starts with one
// slot, so that small clients make it grow. Old rings are not reclaimed.
#include <unfence/unfence.hpp>

#include <atomic>
#include <optional>

class Deque {
  struct Ring {
    explicit Ring(int size) : size(size), slots(new std::atomic<int>[size]) {}
    int get(int index) const { return slots[index % size].load(std::memory_order_relaxed); }
    void put(int index, int value) { slots[index % size].store(value, std::memory_order_relaxed); }
    int size;
    std::atomic<int> *slots;
  };
  std::atomic<int> top_{0}, bottom_{0};
  std::atomic<Ring *> ring_{new Ring(1)};

  bool claim(int top) {
    return top_.compare_exchange_strong(top, top + 1, std::memory_order_seq_cst,
                                        std::memory_order_relaxed);
  }

public:
  void push(int value) {
    const int bottom = bottom_.load(std::memory_order_relaxed);
    const int top = top_.load(std::memory_order_acquire);
    Ring *ring = ring_.load(std::memory_order_relaxed);
    if (bottom - top == ring->size) {
      Ring *larger = new Ring(2 * ring->size);
      for (int index = top; index < bottom; ++index) larger->put(index, ring->get(index));
      ring_.store(larger, std::memory_order_release);
      ring = larger;
    }
    ring->put(bottom, value);
    std::atomic_thread_fence(std::memory_order_release);
    bottom_.store(bottom + 1, std::memory_order_relaxed);
  }

  std::optional<int> pop() {
    const int bottom = bottom_.load(std::memory_order_relaxed) - 1;
    const Ring *ring = ring_.load(std::memory_order_relaxed);
    bottom_.store(bottom, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    const int top = top_.load(std::memory_order_relaxed);
    if (top < bottom) return ring->get(bottom);
    // The last item goes to whoever moves the top.
    const bool won = top == bottom && claim(top);
    bottom_.store(bottom + 1, std::memory_order_relaxed);
    return won ? std::optional(ring->get(bottom)) : std::nullopt;
  }

  /// Gives up if it loses a race, even with items left.
  std::optional<int> steal() {
    const int top = top_.load(std::memory_order_acquire);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    if (top >= bottom_.load(std::memory_order_acquire)) return std::nullopt;
    const int value = ring_.load(std::memory_order_acquire)->get(top);
    return claim(top) ? std::optional(value) : std::nullopt;
  }
};

UNFENCE_CHECK(chase_lev) {
  return unfence::library<Deque>()
      .op("push", &Deque::push, unfence::on_thread("owner"))
      .op("pop", &Deque::pop, unfence::on_thread("owner"))
      .op("steal", &Deque::steal)
      .refines(unfence::spec::deque().steal_may_fail());
}
