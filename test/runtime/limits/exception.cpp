// RUN: %fails -- -DSPECIFIER= | FileCheck %s
// RUN: %fails -- -DSPECIFIER=noexcept | FileCheck %s
// CHECK: exception.cpp:{{[0-9]+}}:{{.*}}error: {{.*(uncaught|terminate)}}
#include <pthread.h>

static void *work(void *) SPECIFIER {
  [] { throw 1; }();
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, work, nullptr);
  pthread_join(thread, nullptr);
}
