#define ORDER memory_order_seq_cst
#include "../Inputs/shared.h"
int other(atomic_int *a) { return get(a) + get_configured(a); }
