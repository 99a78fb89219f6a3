add_library(UnfenceFindings STATIC
  DescribedTrace.cpp
  RelevantSteps.cpp
  Report.cpp
  Sources.cpp
  Strings.cpp
  Why.cpp
  Withheld.cpp
  Wording.cpp)
set_property(SOURCE Report.cpp PROPERTY COMPILE_DEFINITIONS UNFENCE_VERSION="${PROJECT_VERSION}")
target_include_directories(UnfenceFindings SYSTEM PUBLIC ${LLVM_INCLUDE_DIRS})
target_link_libraries(UnfenceFindings PUBLIC UnfenceChecker UnfenceCosts UnfenceRecords LLVM)
