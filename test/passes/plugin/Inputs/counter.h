template <typename T> struct Counter {
  T count = 0;
  T next() { return __atomic_fetch_add(&count, 1, __ATOMIC_SEQ_CST); }
};
