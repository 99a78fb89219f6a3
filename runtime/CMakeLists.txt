find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context)

add_subdirectory(stdlib)

add_library(UnfenceRuntimeCore STATIC
  hooks/AtomicHooks.cpp
  hooks/MemoryHooks.cpp
  hooks/ThreadHooks.cpp
  hooks/WaitHooks.cpp
  machine/AddressWatch.cpp
  machine/Branches.cpp
  machine/ForkedWorkerPool.cpp
  machine/ForwardMachine.cpp
  machine/Heap.cpp
  machine/IdCollisions.cpp
  machine/IdleLoops.cpp
  machine/Machine.cpp
  machine/Premises.cpp
  machine/RaceDetector.cpp
  machine/ReusePlan.cpp
  machine/Run.cpp
  machine/Scheduler.cpp
  machine/SpecCallbacks.cpp
  state/AddressSpace.cpp
  state/Fiber.cpp
  state/ForwardLog.cpp
  state/Signals.cpp)
# Every access passes through these files, so they are compiled as one and inlined into each other.
set_target_properties(UnfenceRuntimeCore PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(
  hooks/AtomicHooks.cpp hooks/MemoryHooks.cpp hooks/ThreadHooks.cpp machine/AddressWatch.cpp
  machine/Heap.cpp machine/IdCollisions.cpp machine/IdleLoops.cpp machine/Machine.cpp
  machine/RaceDetector.cpp machine/Scheduler.cpp state/AddressSpace.cpp
  PROPERTIES UNITY_GROUP accesses)
target_link_libraries(UnfenceRuntimeCore PUBLIC UnfenceChecker PRIVATE Boost::context ${CMAKE_DL_LIBS})

# Only the program that is loaded later calls the hooks, so the linker must keep and export them.
add_library(UnfenceRuntime INTERFACE)
target_link_libraries(UnfenceRuntime INTERFACE "$<LINK_LIBRARY:WHOLE_ARCHIVE,UnfenceRuntimeCore>")
target_link_options(UnfenceRuntime INTERFACE "LINKER:--export-dynamic-symbol=__unfence_*")

file(GLOB_RECURSE PublicHeaders CONFIGURE_DEPENDS
     RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/include include/*.hpp)
foreach(Header IN LISTS PublicHeaders)
  configure_file(include/${Header} ${UNFENCE_INCLUDE_DIR}/${Header} COPYONLY)
endforeach()
