# What other projects see of unfence, whether they include this one or find it installed.
add_library(UnfenceHeaders INTERFACE)
target_include_directories(UnfenceHeaders SYSTEM INTERFACE $<BUILD_INTERFACE:${UNFENCE_INCLUDE_DIR}>
                                                           $<INSTALL_INTERFACE:include>)
target_compile_features(UnfenceHeaders INTERFACE cxx_std_20)
set_target_properties(UnfenceHeaders PROPERTIES EXPORT_NAME Headers)
add_library(Unfence::Headers ALIAS UnfenceHeaders)
add_executable(Unfence::unfence ALIAS unfence)
include(UnfenceAddCheck.cmake)

if(UNFENCE_INSTALL)
  include(Install.cmake)
endif()
