#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int ready, data, unused;

static void *writer(void *arg) {
  data = 1; // </script><script>document.title = "&amp;"</script><img src=x>
  /* é */ ready = 1;
  return arg;
}

int main(int argc, char **argv) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  if (argc > 1) unused = 1;
  if (atomic_load_explicit(&ready, memory_order_acquire)) assert(data && "</script><img>\\{x}");
  pthread_join(thread, 0);
}
