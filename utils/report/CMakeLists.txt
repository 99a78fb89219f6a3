add_library(UnfenceReport STATIC
  Counterexample.cpp Findings.cpp Json.cpp Printer.cpp Saved.cpp Sources.cpp Strings.cpp Text.cpp
  Trace.cpp Wording.cpp)
set_property(SOURCE Findings.cpp PROPERTY COMPILE_DEFINITIONS UNFENCE_VERSION="${PROJECT_VERSION}")
target_include_directories(UnfenceReport SYSTEM PUBLIC ${LLVM_INCLUDE_DIRS})
target_link_libraries(UnfenceReport PUBLIC UnfenceOptions UnfenceCosts UnfenceRecords LLVM)
set_target_properties(UnfenceReport PROPERTIES POSITION_INDEPENDENT_CODE ON)
