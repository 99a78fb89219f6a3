#include "counter.h"

extern "C" int narrow(Counter<int> &c) { return c.next(); }
extern "C" long long wide(Counter<long long> &c) { return c.next(); }
int main() {}
