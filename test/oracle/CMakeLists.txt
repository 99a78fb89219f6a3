add_library(UnfenceOracle STATIC
  Assignments.cpp
  Axioms.cpp
  Campaign.cpp
  Constants.cpp
  Enumerator.cpp
  Generator.cpp
  Goals.cpp
  Litmus.cpp
  PrintC.cpp
  LitmusProgram.cpp)
target_link_libraries(UnfenceOracle PUBLIC UnfenceChecker GTest::gtest)

unfence_add_unit_test(OracleTest
  SOURCES AxiomsTest.cpp EndingTest.cpp ExplorerTest.cpp LibrarySearchTest.cpp
    LoadBufferingTest.cpp ModelsTest.cpp RefinementTest.cpp SearchTest.cpp
  LINK UnfenceOracle)

if(TARGET unfence)
  unfence_add_unit_test(OracleToolTest SOURCES Tool.cpp ToolTest.cpp LINK UnfenceOracle)
  target_compile_definitions(OracleToolTest PRIVATE UNFENCE_TOOL="$<TARGET_FILE:unfence>")
  add_dependencies(OracleToolTest unfence)
endif()
