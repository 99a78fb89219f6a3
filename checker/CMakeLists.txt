find_path(Z3_INCLUDE_DIR z3++.h REQUIRED)
find_library(Z3_LIBRARY z3 REQUIRED)

add_library(UnfenceChecker STATIC
  explore/Ending.cpp
  explore/Explorer.cpp
  explore/SiteCoverage.cpp
  explore/Speculation.cpp
  explore/Symmetry.cpp
  graph/Action.cpp
  graph/Graph.cpp
  longruns/CallChooser.cpp
  longruns/Campaign.cpp
  longruns/ClientLimits.cpp
  longruns/Counters.cpp
  longruns/Horizon.cpp
  longruns/LongCounterexample.cpp
  longruns/LongRaceCounterexample.cpp
  longruns/LongRaces.cpp
  longruns/LongReplay.cpp
  longruns/LongRun.cpp
  longruns/LongTrace.cpp
  longruns/Novelty.cpp
  longruns/PausePlaces.cpp
  longruns/PausedCalls.cpp
  longruns/RandomClient.cpp
  longruns/Views.cpp
  longruns/Windows.cpp
  models/LoadBuffering.cpp
  models/Models.cpp
  models/SeqCst.cpp
  models/Tso.cpp
  refinement/AllowedResults.cpp
  refinement/KeptSynchronisation.cpp
  refinement/Library.cpp
  refinement/Refinement.cpp
  refinement/Spec.cpp
  refinement/SpecBinder.cpp
  search/OrderSolver.cpp
  search/Reasons.cpp
  search/Search.cpp
  search/Withholding.cpp
  verify/Drain.cpp
  verify/GraphCounterexample.cpp
  verify/Judge.cpp
  verify/LostItems.cpp
  verify/Observations.cpp
  verify/Parallel.cpp
  verify/RaceTrials.cpp
  verify/Replay.cpp
  verify/RoundObserver.cpp
  verify/Tally.cpp
  verify/Trace.cpp
  verify/Verifier.cpp)
# Every event passes through these files, so they are compiled as one and inlined into each other.
set_target_properties(UnfenceChecker PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(
  explore/Ending.cpp explore/Explorer.cpp explore/SiteCoverage.cpp explore/Symmetry.cpp
  graph/Action.cpp graph/Graph.cpp models/LoadBuffering.cpp models/SeqCst.cpp verify/Judge.cpp
  PROPERTIES UNITY_GROUP events)
set_source_files_properties(
  longruns/CallChooser.cpp longruns/LongRun.cpp longruns/PausedCalls.cpp
  longruns/RandomClient.cpp longruns/Views.cpp
  PROPERTIES UNITY_GROUP steps)
target_include_directories(UnfenceChecker SYSTEM PRIVATE ${Z3_INCLUDE_DIR})
target_link_libraries(UnfenceChecker PUBLIC UnfenceOptions PRIVATE ${Z3_LIBRARY})

# Each spec registers itself and nothing refers to it, so an archive would lose it.
file(GLOB SpecSources CONFIGURE_DEPENDS specs/*.cpp)
add_library(UnfenceSpecs OBJECT ${SpecSources})
target_link_libraries(UnfenceSpecs PRIVATE UnfenceOptions)
target_link_libraries(UnfenceChecker INTERFACE $<TARGET_OBJECTS:UnfenceSpecs>)
add_dependencies(UnfenceChecker UnfenceSpecs)
