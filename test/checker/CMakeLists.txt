unfence_add_unit_test(SpecsTest SOURCES Unit/SpecsTest.cpp LINK UnfenceChecker)
