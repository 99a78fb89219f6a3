# Runs unfence for one unfence_add_check(), whose generated Run.cmake sets the variables used here.
# A file may be compiled for several targets with different flags, so the check gets a database of
# its own that has only its targets' entries.
cmake_policy(VERSION 3.20...3.25)

file(READ "${database}" everything)
set(entries "")
set(files "")
set(own_files "")
list(GET targets 0 check)
foreach(target IN LISTS targets)
  # Parsing all of a large database for each entry would take quadratic time. CMake writes each
  # entry's braces at the start of a line, and its command names the target's object folder.
  set(rest "${everything}")
  set(found FALSE)
  while(TRUE)
    string(FIND "${rest}" "CMakeFiles/${target}.dir/${config_folder}" at)
    if(at EQUAL -1)
      break()
    endif()
    string(SUBSTRING "${rest}" 0 ${at} before)
    string(FIND "${before}" "\n{" start REVERSE)
    string(SUBSTRING "${rest}" ${start} -1 rest)
    string(FIND "${rest}" "\n}" end)
    string(SUBSTRING "${rest}" 0 ${end} entry)
    string(SUBSTRING "${rest}" ${end} -1 rest)
    string(APPEND entry "\n}")

    # Other targets may name that folder too, for a precompiled header.
    string(JSON command GET "${entry}" command)
    string(FIND "${command}" " -o " at REVERSE)
    string(SUBSTRING "${command}" ${at} -1 output)
    string(FIND "${output}" "CMakeFiles/${target}.dir/${config_folder}" at)
    if(at EQUAL -1)
      continue()
    endif()
    set(found TRUE)

    # A function in any other language has no body, and unfence reports a call to it as unsupported.
    string(JSON file GET "${entry}" file)
    string(TOLOWER "${file}" lower)
    if(file MATCHES "/cmake_pch[^/]*$" OR
       NOT (lower MATCHES "\\.(c|cc|cp|cpp|cxx|c\\+\\+)$" OR command MATCHES " -x c(\\+\\+)? "))
      message(STATUS "unfence: leaving out ${file}")
      continue()
    elseif(file IN_LIST own_files)
      # As for a linker, the check's own copy of a file hides that of a library.
      continue()
    elseif(target STREQUAL check)
      list(APPEND own_files "${file}")
    endif()
    foreach(flag IN LISTS ignored_flags)
      string(REPLACE " ${flag} " " " entry "${entry}")
    endforeach()
    if(files)
      string(APPEND entries ",")
    endif()
    string(APPEND entries "${entry}")
    list(APPEND files "${file}")
  endwhile()
  if(NOT found)
    message(FATAL_ERROR "${database} has no entry for the target '${target}'.")
  endif()
endforeach()
list(REMOVE_DUPLICATES files)
# The test and the targets may run at the same time.
file(WRITE "${folder}/${mode}/compile_commands.json" "[${entries}\n]\n")

if(mode STREQUAL "check")
  set(arguments check)
else()
  set(arguments relax ${relax_options})
  if(mode STREQUAL "fix")
    list(APPEND arguments --fix)
  elseif(mode STREQUAL "strict")
    list(APPEND arguments --fail-on-suggestions)
  endif()
endif()
if(NOT "--" IN_LIST options)
  list(APPEND options --)
endif()
list(APPEND options --unfence-later-standard)
if(raised_from MATCHES "^(98|11|14)$")
  list(APPEND options "--unfence-assuming=the code means the same in C++${raised_from} as in C++17, \
which ALL needs")
endif()
# One variable makes one pipe. With two, CMake would mix the streams in the middle of a line.
execute_process(COMMAND "${unfence}" ${arguments} ${files} -p "${folder}/${mode}" ${options}
                OUTPUT_VARIABLE output ERROR_VARIABLE output ECHO_OUTPUT_VARIABLE
                RESULT_VARIABLE status)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "unfence ended with status ${status}.")
endif()
