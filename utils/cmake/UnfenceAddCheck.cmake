# unfence_add_check(<name> SOURCES <file>... [LINK <target>...] [OPTIONS <option>...]
#                   [RELAX_OPTIONS <option>...] [IGNORE_FLAGS <flag>...] [ALL] [FAIL_ON_SUGGESTIONS])
#
# Adds the test <name> and the targets <name>-relax and <name>-fix. CMake itself works out each
# file's flags, for an object library that need never be built, and UnfenceRun.cmake reads them back
# from compile_commands.json.
cmake_policy(VERSION 3.20...3.25)

# Sets `out` to the targets among the rest that this build compiles, and has their flags exported.
function(_unfence_compiled_targets out check)
  set(compiled "")
  foreach(target IN LISTS ARGN)
    if(NOT TARGET "${target}")
      message(FATAL_ERROR "unfence_add_check(${check}): LINK names '${target}', which is not a "
                          "target. Define it before the check.")
    endif()
    get_target_property(imported ${target} IMPORTED)
    get_target_property(type ${target} TYPE)
    if(NOT imported AND NOT type STREQUAL "INTERFACE_LIBRARY")
      # This sees through an alias.
      get_target_property(target ${target} NAME)
      set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS ON)
      list(APPEND compiled ${target})
    endif()
  endforeach()
  set(${out} "${compiled}" PARENT_SCOPE)
endfunction()

function(unfence_add_check name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "ALL;FAIL_ON_SUGGESTIONS" ""
                        "SOURCES;LINK;OPTIONS;RELAX_OPTIONS;IGNORE_FLAGS")
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    list(GET arg_UNPARSED_ARGUMENTS 0 word)
    message(FATAL_ERROR "unfence_add_check(${name}): unexpected '${word}'; files go after SOURCES.")
  elseif(NOT DEFINED arg_SOURCES)
    message(FATAL_ERROR "unfence_add_check(${name}): SOURCES names no file.")
  elseif(NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "unfence_add_check(${name}): needs a Ninja or Makefile generator.")
  endif()
  foreach(source IN LISTS arg_SOURCES)
    # CMake would silently leave out a file whose language is off.
    get_filename_component(extension "${source}" LAST_EXT)
    string(REGEX REPLACE "^\\." "" extension "${extension}")
    if(NOT extension IN_LIST CMAKE_C_SOURCE_FILE_EXTENSIONS AND
       NOT extension IN_LIST CMAKE_CXX_SOURCE_FILE_EXTENSIONS)
      message(FATAL_ERROR "unfence_add_check(${name}): '${source}' is not a C or C++ source file "
                          "of a language that the project enables.")
    endif()
  endforeach()

  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${arg_SOURCES})
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
  _unfence_compiled_targets(compiled ${name} ${name} ${arg_LINK})
  target_link_libraries(${name} PRIVATE ${arg_LINK})
  if(CMAKE_CXX_COMPILER_LOADED)
    target_link_libraries(${name} PRIVATE Unfence::Headers)
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${name}.unfence/$<CONFIG>")
  get_property(multi_config GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  file(GENERATE OUTPUT "${folder}/Run.cmake" CONTENT "\
set(unfence [====[$<TARGET_FILE:Unfence::unfence>]====])
set(database [====[${CMAKE_BINARY_DIR}/compile_commands.json]====])
set(config_folder [====[$<$<BOOL:${multi_config}>:$<CONFIG>/>]====])
set(targets [====[${compiled}]====])
set(options [====[${arg_OPTIONS}]====])
set(relax_options [====[${arg_RELAX_OPTIONS}]====])
set(ignored_flags [====[${arg_IGNORE_FLAGS}]====])
set(folder \"\${CMAKE_CURRENT_LIST_DIR}\")
include([====[${CMAKE_CURRENT_FUNCTION_LIST_DIR}/UnfenceRun.cmake]====])
")
  set(script -P "${folder}/Run.cmake")

  set(test_mode check)
  if(arg_FAIL_ON_SUGGESTIONS)
    set(test_mode strict)
  endif()
  add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" -Dmode=${test_mode} ${script})
  set_tests_properties(${name} PROPERTIES LABELS unfence)

  # A test cannot depend on a target, so the default build makes the command if it is ours to make.
  get_target_property(imported Unfence::unfence IMPORTED)
  if(NOT imported AND NOT TARGET unfence-for-checks)
    add_custom_target(unfence-for-checks ALL)
    add_dependencies(unfence-for-checks Unfence::unfence)
  endif()

  foreach(mode relax fix)
    add_custom_target(${name}-${mode} COMMAND "${CMAKE_COMMAND}" -Dmode=${mode} ${script}
                      USES_TERMINAL VERBATIM)
    # The libraries may generate headers.
    add_dependencies(${name}-${mode} Unfence::unfence ${arg_LINK})
  endforeach()

  if(arg_ALL)
    # The object files are remade whenever a header or flag of theirs changes.
    list(TRANSFORM compiled REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
    add_custom_command(
      OUTPUT "${folder}/warned"
      COMMAND "${CMAKE_COMMAND}" -Dmode=relax ${script}
      COMMAND "${CMAKE_COMMAND}" -E touch "${folder}/warned"
      DEPENDS ${objects} ${compiled} "$<TARGET_FILE:Unfence::unfence>" "${folder}/Run.cmake"
      COMMENT "Searching for weaker memory orders in ${name}"
      VERBATIM)
    add_custom_target(${name}-warnings ALL DEPENDS "${folder}/warned")
    add_dependencies(${name}-warnings Unfence::unfence ${compiled})
  endif()
endfunction()
