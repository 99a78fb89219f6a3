// A call is paused on a path that only one call in 200 takes.
// RUN: %unfence relax %s --model=rc11 --bound=2 | FileCheck %s --implicit-check-not=warning: \
// RUN:   --implicit-check-not=withheld
#include <unfence/unfence.hpp>

#include <array>
#include <atomic>
#include <cassert>

class Settings {
  std::atomic<int *> current{new int(1)}, hazard{nullptr};
  std::array<int *, 64> retired{};
  unsigned updates = 0, polls = 0;

public:
  void update() {
    int *&slot = retired[updates++ % retired.size()];
    int *oldest = slot;
    slot = current.exchange(new int(1));
    while (oldest && hazard.load() == oldest) {
    }
    delete oldest;
  }
  void poll() {
    if (++polls % 200 != 0) return;
    int *node = nullptr;
    do {
      // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be relaxed
      node = current.load();
      hazard.store(node);
    } while (current.load() != node);
    assert(*node == 1);
    // CHECK: :[[#@LINE+1]]:{{[0-9]+}}: warning: {{.*}} can be release
    hazard.store(nullptr);
  }
};

UNFENCE_CHECK(settings) {
  return unfence::library<Settings>()
      .op("update", &Settings::update, unfence::on_thread("writer"))
      .op("poll", &Settings::poll, unfence::on_thread("reader"))
      .refines(unfence::spec::itself());
}
