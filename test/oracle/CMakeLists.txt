add_library(UnfenceOracle STATIC
  Axioms.cpp
  Campaign.cpp
  Enumerator.cpp
  Generator.cpp
  Litmus.cpp
  PrintC.cpp
  Subject.cpp)
target_link_libraries(UnfenceOracle PUBLIC UnfenceChecker GTest::gtest)

unfence_add_unit_test(OracleTest SOURCES AxiomsTest.cpp ExplorerTest.cpp LINK UnfenceOracle)
