unfence_add_unit_test(runtime-tests
  SOURCES CrewTest.cpp ${PROJECT_SOURCE_DIR}/runtime/ForkedCrew.cpp)
