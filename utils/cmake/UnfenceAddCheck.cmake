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

# Fails unless CMake compiles each source or takes it for a header. It would silently leave out a
# file whose language is off.
function(_unfence_require_sources check)
  set(any FALSE)
  foreach(source IN LISTS ARGN)
    get_filename_component(extension "${source}" LAST_EXT)
    string(REGEX REPLACE "^\\." "" extension "${extension}")
    string(TOLOWER "${extension}" lower)
    get_source_file_property(header "${source}" HEADER_FILE_ONLY)
    get_source_file_property(language "${source}" LANGUAGE)
    if(header)
      continue()
    elseif(extension IN_LIST CMAKE_C_SOURCE_FILE_EXTENSIONS OR
           extension IN_LIST CMAKE_CXX_SOURCE_FILE_EXTENSIONS OR
           (language MATCHES "^(C|CXX)$" AND CMAKE_${language}_COMPILER_LOADED))
      set(any TRUE)
    elseif(NOT lower MATCHES "^(h|hh|hp|hpp|hxx|h\\+\\+|inc|inl|ipp|tcc|tpp|txx|def)$")
      message(FATAL_ERROR "unfence_add_check(${check}): '${source}' is not a C or C++ source file "
                          "of a language that the project enables.")
    endif()
  endforeach()
  if(NOT any)
    message(FATAL_ERROR "unfence_add_check(${check}): SOURCES names only headers. Add the file "
                        "that has the checks or main().")
  endif()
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
  _unfence_require_sources(${name} ${arg_SOURCES})

  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${arg_SOURCES})
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
  _unfence_compiled_targets(compiled ${name} ${name} ${arg_LINK})
  target_link_libraries(${name} PRIVATE ${arg_LINK})
  # Linking Unfence::Headers would raise the project's standard. unfence does that itself, for a file
  # that does not compile otherwise, and says so.
  target_include_directories(${name} SYSTEM PRIVATE
                             "$<TARGET_PROPERTY:Unfence::Headers,INTERFACE_INCLUDE_DIRECTORIES>")
  set(raised_from "")
  if(arg_ALL AND CMAKE_CXX_COMPILER_LOADED)
    # The project's compiler must get through our headers too.
    target_compile_features(${name} PRIVATE cxx_std_17)
    set(standard "$<TARGET_PROPERTY:${name},CXX_STANDARD>")
    set(raised_from "$<IF:$<BOOL:${standard}>,${standard},${CMAKE_CXX_STANDARD_DEFAULT}>")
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
set(raised_from [====[${raised_from}]====])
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
