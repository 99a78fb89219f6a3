unfence_add_unit_test(driver-tests
  SOURCES Unit/CostsTest.cpp Unit/EditTest.cpp Unit/OptionsTest.cpp Unit/ReportTest.cpp
          Unit/SupervisorTest.cpp
  LINK UnfenceDriver UnfenceEdit)
