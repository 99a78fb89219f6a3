# Shields unfence from the settings of a project that includes it. That project links none of our
# code, and its sanitizers, hidden symbols or lack of optimisation would break or slow the checker.
foreach(Property COMPILE_OPTIONS COMPILE_DEFINITIONS INCLUDE_DIRECTORIES LINK_OPTIONS LINK_LIBRARIES)
  set_property(DIRECTORY PROPERTY ${Property} "")
endforeach()

string(TOUPPER "${CMAKE_BUILD_TYPE}" Config)
foreach(Flags C_FLAGS CXX_FLAGS EXE_LINKER_FLAGS MODULE_LINKER_FLAGS)
  set(CMAKE_${Flags} "")
  set(CMAKE_${Flags}_${Config} "")
endforeach()
set(CMAKE_CXX_FLAGS "-O2 -DNDEBUG")

foreach(Switch AUTOMOC COMPILE_WARNING_AS_ERROR INTERPROCEDURAL_OPTIMIZATION UNITY_BUILD
               VISIBILITY_INLINES_HIDDEN)
  set(CMAKE_${Switch} OFF)
endforeach()
set(CMAKE_CXX_VISIBILITY_PRESET default)
foreach(Setting CXX_CLANG_TIDY CXX_CPPCHECK CXX_INCLUDE_WHAT_YOU_USE ${Config}_POSTFIX)
  set(CMAKE_${Setting} "")
endforeach()
# The command finds its plugins relative to itself.
unset(CMAKE_RUNTIME_OUTPUT_DIRECTORY_${Config})
unset(CMAKE_LIBRARY_OUTPUT_DIRECTORY_${Config})
