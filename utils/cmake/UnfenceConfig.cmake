# find_package(Unfence) gives unfence_add_check(), Unfence::unfence and Unfence::Headers.
if(CMAKE_VERSION VERSION_LESS 3.20)
  set(Unfence_FOUND FALSE)
  set(Unfence_NOT_FOUND_MESSAGE "unfence_add_check() needs CMake 3.20 or newer.")
  return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/UnfenceTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/UnfenceAddCheck.cmake")
