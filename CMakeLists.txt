cmake_minimum_required(VERSION 3.25)
project(Unfence VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Find the cheapest memory orders that keep C and C++ atomics correct")

get_property(IsMultiConfig GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
if(IsMultiConfig)
  message(FATAL_ERROR "unfence builds one configuration at a time: use Ninja or Unix Makefiles, "
                      "or install it and use find_package(Unfence).")
endif()
if(NOT PROJECT_IS_TOP_LEVEL)
  include(utils/cmake/Subproject.cmake)
elseif(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})
# LLVM may lie where the loader does not look.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

option(UNFENCE_WERROR "Treat compiler warnings as errors" OFF)
option(UNFENCE_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(UNFENCE_INSTALL "Add the rules that install and package unfence" ${PROJECT_IS_TOP_LEVEL})

# The build tree has the layout of an installation: bin/, lib/unfence/ and include/.
set(UNFENCE_BIN_DIR ${PROJECT_BINARY_DIR}/bin)
set(UNFENCE_LIB_DIR ${PROJECT_BINARY_DIR}/lib/unfence)
set(UNFENCE_INCLUDE_DIR ${PROJECT_BINARY_DIR}/include)

set(UNFENCE_LLVM_MAJOR 19)
find_package(Clang REQUIRED CONFIG HINTS /usr/lib/llvm-${UNFENCE_LLVM_MAJOR}/lib/cmake/clang)
if(NOT LLVM_VERSION_MAJOR EQUAL UNFENCE_LLVM_MAJOR)
  message(FATAL_ERROR "unfence needs LLVM ${UNFENCE_LLVM_MAJOR}, but found "
                      "${LLVM_PACKAGE_VERSION} in ${LLVM_DIR}. Set Clang_DIR.")
endif()

# What every target of ours compiles with.
add_library(UnfenceOptions INTERFACE)
target_include_directories(UnfenceOptions INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(UnfenceOptions INTERFACE -Wall -Wextra $<$<BOOL:${UNFENCE_WERROR}>:-Werror>)

add_subdirectory(checker)
add_subdirectory(runtime)
add_subdirectory(passes)
# After inlining, GCC sees a null `this` on a path of Clang's headers that is never taken.
target_compile_options(UnfenceLLVMHeaders INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-nonnull>)
add_subdirectory(utils)
if(UNFENCE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
