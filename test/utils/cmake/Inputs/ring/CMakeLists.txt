# A project that knows unfence only as its users do.
cmake_minimum_required(VERSION 3.25)
project(Ring LANGUAGES CXX)

# None of these may reach unfence's own build, and Clang knows only some.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_compile_options(-Wall -Werror -fno-exceptions $<$<CXX_COMPILER_ID:GNU>:-Wlogical-op>
                    $<$<CXX_COMPILER_ID:GNU>:-fipa-pta>)

if(UNFENCE_URL)
  include(FetchContent)
  FetchContent_Declare(Unfence GIT_REPOSITORY ${UNFENCE_URL} GIT_TAG ${UNFENCE_TAG})
  FetchContent_MakeAvailable(Unfence)
else()
  find_package(Unfence 0.1 REQUIRED)
endif()

add_library(ring STATIC src/ring.cpp)
add_library(Ring::ring ALIAS ring)
target_include_directories(ring PUBLIC include)
target_compile_definitions(ring PUBLIC RING_SLOTS=2 PRIVATE BUILDING_RING)

# The same file with other flags, which the check must not take.
add_library(decoy OBJECT EXCLUDE_FROM_ALL checks.cpp)
set_target_properties(decoy PROPERTIES EXPORT_COMPILE_COMMANDS ON)

enable_testing()
unfence_add_check(ring-orders SOURCES checks.cpp LINK Ring::ring ${RING_CHECK_MODE}
                  OPTIONS --bound=6 RELAX_OPTIONS --target=aarch64 IGNORE_FLAGS -fipa-pta)
