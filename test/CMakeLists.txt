# Registers the unit tests and the lit suites with CTest.
find_package(GTest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# unfence_add_unit_test(name SOURCES ... [LINK ...]) builds one GoogleTest program and registers it.
function(unfence_add_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINK")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE UnfenceOptions GTest::gtest_main ${arg_LINK})
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES LABELS unit)
endfunction()

add_subdirectory(checker)
add_subdirectory(oracle)
add_subdirectory(runtime)
add_subdirectory(utils/unfence)

find_file(UNFENCE_LIT NAMES lit.py lit llvm-lit REQUIRED
          HINTS ${LLVM_INSTALL_PREFIX}/build/utils/lit ${LLVM_TOOLS_BINARY_DIR})
configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)

# `build/bin/unfence-lit -v test/utils/unfence` runs a part of the suite.
configure_file(unfence-lit.in ${UNFENCE_BIN_DIR}/unfence-lit @ONLY)
add_test(NAME lit COMMAND ${UNFENCE_BIN_DIR}/unfence-lit -sv ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(lit PROPERTIES LABELS lit RUN_SERIAL ON)
