unfence_add_unit_test(runtime-tests
  SOURCES Unit/WorkerPoolTest.cpp ${PROJECT_SOURCE_DIR}/runtime/machine/ForkedWorkerPool.cpp)
