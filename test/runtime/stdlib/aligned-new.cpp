// RUN: %verified
#include <cassert>
#include <cstdint>

struct alignas(256) Line { char byte; };

int main() {
  delete new char;
  Line *one = new Line, *many = new Line[3];
  assert(reinterpret_cast<std::uintptr_t>(one) % 256 == 0);
  assert(reinterpret_cast<std::uintptr_t>(many) % 256 == 0);
  many[2].byte = 1;
  delete one;
  delete[] many;
}
