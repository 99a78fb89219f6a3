# The support library is bitcode: it is linked into each checked program and instrumented with it.
set(Sources
  AtomicWait.cpp
  Clock.cpp
  Containers.cpp
  Exceptions.cpp
  Futex.cpp
  Locks.cpp
  Memory.cpp
  Output.cpp
  Process.cpp
  SharedLocks.cpp
  SharedPtr.cpp
  StandardErrors.cpp
  StdMutex.cpp
  StdString.cpp
  StdThread.cpp
  CStrings.cpp
  ThreadKeys.cpp
  Threads.cpp
  ThreadsC11.cpp
  Waiting.cpp)

find_program(UNFENCE_SUPPORT_CXX clang++ PATHS ${LLVM_TOOLS_BINARY_DIR} NO_DEFAULT_PATH REQUIRED)
find_program(UNFENCE_LLVM_LINK llvm-link PATHS ${LLVM_TOOLS_BINARY_DIR} NO_DEFAULT_PATH REQUIRED)

# `__NO_INLINE__` keeps glibc's headers from defining what this library defines.
set(SourceFlags -std=c++20 -fno-builtin -fsized-deallocation -D__NO_INLINE__ -U_FORTIFY_SOURCE)
set(Modules)
foreach(Source IN LISTS Sources)
  set(Module ${CMAKE_CURRENT_BINARY_DIR}/${Source}.bc)
  add_custom_command(
    OUTPUT ${Module}
    COMMAND ${UNFENCE_SUPPORT_CXX} ${SourceFlags} -O1 -Xclang -disable-llvm-passes -fPIC
            -gline-tables-only -fno-stack-protector -Wall -Wextra
            $<$<BOOL:${UNFENCE_WERROR}>:-Werror> -I${PROJECT_SOURCE_DIR} -MD -MF ${Module}.d
            -emit-llvm -c ${CMAKE_CURRENT_SOURCE_DIR}/${Source} -o ${Module}
    DEPENDS ${Source}
    DEPFILE ${Module}.d
    COMMENT "Building bitcode for ${Source}"
    COMMAND_EXPAND_LISTS VERBATIM)
  list(APPEND Modules ${Module})
endforeach()

add_custom_command(
  OUTPUT ${UNFENCE_LIB_DIR}/support.bc
  COMMAND ${CMAKE_COMMAND} -E make_directory ${UNFENCE_LIB_DIR}
  COMMAND ${UNFENCE_LLVM_LINK} ${Modules} -o ${UNFENCE_LIB_DIR}/support.bc
  DEPENDS ${Modules}
  COMMENT "Linking support.bc"
  VERBATIM)
add_custom_target(UnfenceSupport ALL DEPENDS ${UNFENCE_LIB_DIR}/support.bc)

# Never built: it gives clang-tidy and editors the flags of these files.
add_library(UnfenceSupportSources OBJECT EXCLUDE_FROM_ALL ${Sources})
target_compile_options(UnfenceSupportSources PRIVATE ${SourceFlags})
target_link_libraries(UnfenceSupportSources PRIVATE UnfenceOptions)
