find_package(Boost REQUIRED COMPONENTS program_options)

add_library(UnfenceDriver STATIC Console.cpp Options.cpp Supervisor.cpp)
target_link_libraries(UnfenceDriver PUBLIC UnfenceCompile UnfenceFormats
                      PRIVATE Boost::program_options)

add_executable(unfence Main.cpp ReplayCommand.cpp)
target_link_libraries(unfence PRIVATE UnfenceDriver UnfenceEdit UnfenceRuntime)
set_target_properties(unfence PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${UNFENCE_BIN_DIR})
add_dependencies(unfence UnfenceSupport)
