unfence_add_unit_test(SpecsTest SOURCES SpecsTest.cpp LINK UnfenceChecker)
