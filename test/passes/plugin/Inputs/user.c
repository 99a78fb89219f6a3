#include "flag.h"

void give(atomic_int *flag) { publish(flag); }
int take(atomic_int *flag) { return is_ready(flag); }
