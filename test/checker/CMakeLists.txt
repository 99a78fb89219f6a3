unfence_add_unit_test(SpecsTest SOURCES Unit/SpecsTest.cpp LINK UnfenceChecker)
unfence_add_unit_test(LongRunTest SOURCES Unit/LongRunTest.cpp LINK UnfenceChecker)
