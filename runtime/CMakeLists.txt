find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context)

add_subdirectory(support)

add_library(UnfenceRuntimeCore STATIC
  AddressSpace.cpp
  AtomicHooks.cpp
  Callbacks.cpp
  Fiber.cpp
  ForkedCrew.cpp
  IdleLoops.cpp
  Machine.cpp
  Memory.cpp
  MemoryHooks.cpp
  Run.cpp
  Scheduler.cpp
  Signals.cpp
  ThreadHooks.cpp
  WaitHooks.cpp)
# Every access passes through these files, so they are compiled as one and inlined into each other.
set_target_properties(UnfenceRuntimeCore PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(AddressSpace.cpp AtomicHooks.cpp IdleLoops.cpp Machine.cpp Memory.cpp
                            MemoryHooks.cpp Scheduler.cpp ThreadHooks.cpp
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
