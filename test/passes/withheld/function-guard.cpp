// The constructor and destructor of a guard work on an object that is shared, so they count.
// RUN: %relax %s | %withheld | FileCheck %s
#define MEMBERS
#include "Inputs/flag.h"

struct SetOnExit {
  Flag<int> &flag;
  ~SetOnExit() { flag.set(); }
};
int main() {
  Flag<int> flag;
  exercise(flag);
}

// CHECK: ready store seq_cst
// CHECK: no check calls 'SetOnExit::~SetOnExit'
