// Recursion that stays shallow but takes for ever meets the step limit.
// RUN: %inconclusive -DAGAIN=count
// RUN: %inconclusive -DAGAIN=indirect
static unsigned count(unsigned depth);
static unsigned (*indirect)(unsigned) = count;

static unsigned count(unsigned depth) { return depth ? AGAIN(depth - 1) + AGAIN(depth - 1) : 1; }

int main(void) { return count(100); }
