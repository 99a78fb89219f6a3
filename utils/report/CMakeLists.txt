add_library(UnfenceReport STATIC
  Counterexample.cpp Dot.cpp Findings.cpp Html.cpp HtmlAssets.cpp HtmlDrawing.cpp Json.cpp
  Printer.cpp Recording.cpp Relevance.cpp Sarif.cpp Saved.cpp Sources.cpp Strings.cpp Text.cpp
  Trace.cpp Why.cpp Wording.cpp)
set_property(SOURCE Findings.cpp PROPERTY COMPILE_DEFINITIONS UNFENCE_VERSION="${PROJECT_VERSION}")
target_include_directories(UnfenceReport SYSTEM PUBLIC ${LLVM_INCLUDE_DIRS})
target_link_libraries(UnfenceReport PUBLIC UnfenceOptions UnfenceCosts UnfenceRecords LLVM)
set_target_properties(UnfenceReport PROPERTIES POSITION_INDEPENDENT_CODE ON)
