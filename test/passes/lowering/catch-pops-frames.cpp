// Catching an exception pops the frames that it unwound, and none of the catcher's own.
// RUN: %verified -Wno-vla-cxx-extension
#include <cassert>

static const char *deepest;

[[gnu::noinline]] static void fail() {
  char local[32];
  assert(!deepest || deepest == local);
  deepest = local;
  throw 1;
}

[[gnu::noinline]] static void withFixedFrame() {
  for (int round = 0; round < 2; round++) try {
      fail();
    } catch (int) {
    }
}

int main(int argc, char **) {
  withFixedFrame();
  deepest = nullptr;
  int kept[argc + 1];
  kept[argc] = 7;
  for (int round = 0; round < 2; round++) try {
      fail();
    } catch (int) {
      assert(kept[argc] == 7);
    }
}
