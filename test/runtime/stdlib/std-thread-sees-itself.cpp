// RUN: %verified
#include <cassert>
#include <thread>

struct Worker {
  std::thread thread{[this] { assert(thread.get_id() == std::this_thread::get_id()); }};
};

int main() { Worker().thread.join(); }
