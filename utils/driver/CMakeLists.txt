include(${CMAKE_CURRENT_SOURCE_DIR}/Compile.cmake)
find_package(Boost REQUIRED COMPONENTS program_options)

add_library(UnfenceDriver STATIC CompilationDatabase.cpp Console.cpp Options.cpp Supervisor.cpp)
target_link_libraries(UnfenceDriver PUBLIC UnfenceOptions UnfenceReport
                      PRIVATE Boost::program_options)

add_executable(unfence Main.cpp Replay.cpp)
target_link_libraries(unfence PRIVATE UnfenceCompile UnfenceDriver UnfenceEdit UnfenceRuntime)
set_target_properties(unfence PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${UNFENCE_BIN_DIR})
add_dependencies(unfence UnfenceSupport)
