find_path(Z3_INCLUDE_DIR z3++.h REQUIRED)
find_library(Z3_LIBRARY z3 REQUIRED)

add_library(UnfenceChecker STATIC
  Action.cpp
  Allowance.cpp
  Binder.cpp
  Counterexample.cpp
  Ending.cpp
  Explorer.cpp
  Graph.cpp
  Judge.cpp
  Library.cpp
  LoadBuffering.cpp
  Observations.cpp
  OrderSolver.cpp
  Parallel.cpp
  Reasons.cpp
  Refinement.cpp
  Replay.cpp
  Search.cpp
  SeqCst.cpp
  Spec.cpp
  Symmetry.cpp
  Trace.cpp
  Tso.cpp
  Verifier.cpp)
# Every event passes through these files, so they are compiled as one and inlined into each other.
set_target_properties(UnfenceChecker PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(Action.cpp Ending.cpp Explorer.cpp Graph.cpp Judge.cpp
                            LoadBuffering.cpp SeqCst.cpp Symmetry.cpp PROPERTIES UNITY_GROUP events)
target_include_directories(UnfenceChecker SYSTEM PRIVATE ${Z3_INCLUDE_DIR})
target_link_libraries(UnfenceChecker PUBLIC UnfenceOptions PRIVATE ${Z3_LIBRARY})

# Each spec registers itself and nothing refers to it, so an archive would lose it.
file(GLOB SpecSources CONFIGURE_DEPENDS specs/*.cpp)
add_library(UnfenceSpecs OBJECT ${SpecSources})
target_link_libraries(UnfenceSpecs PRIVATE UnfenceOptions)
target_link_libraries(UnfenceChecker INTERFACE $<TARGET_OBJECTS:UnfenceSpecs>)
add_dependencies(UnfenceChecker UnfenceSpecs)
