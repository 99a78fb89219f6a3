#include "threads.h"

// With nothing to publish, the checked calls need no order at all.
template <class T> class Flag {
public:
  void set() { ready.store(1); }
  bool test() const { return ready.load(); }
  void count() { calls.fetch_add(1); }
  MEMBERS

private:
  std::atomic<T> ready{0}, calls{0};
  T data{};
};

template <class T> void exercise(Flag<T> &flag) {
  together([&] { flag.set(), flag.count(); }, [&] { flag.test(), flag.count(); });
}
