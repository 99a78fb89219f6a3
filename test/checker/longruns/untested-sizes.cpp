// What fails even one call at a time is no violation. The runs avoid it by the mildest limit, and
// still go round the ring.
// DEFINE: %{relax} = %unfence relax %s --bound=4 --model=rc11
// DEFINE: %{exact} = FileCheck %s --check-prefixes
#include "Inputs/ring.h"

// ORDERS: load on 'head' can be acquire
// ORDERS: store on 'head' can be release
// ORDERS: verified: sized

// RUN: %{relax} | %{exact}=ORDERS,FULL
// FULL: assuming: the object may get full: {{.*}} if it holds 300 items, add .capacity()

// RUN: %{relax} -- '-DWHEN_FULL(full)=assert(!(full))' | %{exact}=ORDERS,LEVEL
// LEVEL: assuming: clients put at most 300 items in the object; even one at a time, 301 calls can fail

// RUN: %{relax} -- '-DITEM=unsigned char' -DSIZE=1000 | %{exact}=ORDERS,BYTES
// BYTES: assuming: arguments are small
UNFENCE_CHECK(sized) { return ring().refines(unfence::spec::queue()); }
