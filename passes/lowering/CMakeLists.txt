add_library(UnfenceLowering STATIC
  Accesses.cpp
  Addresses.cpp
  EdgeMarkers.cpp
  Externals.cpp
  Frames.cpp
  HashedIds.cpp
  HookCalls.cpp
  Inlining.cpp
  LiveRegisters.cpp
  Loops.cpp
  Lowering.cpp
  ModuleRecord.cpp
  ThreadLocals.cpp
  UnsetLocals.cpp)
# Parsing LLVM's headers is most of the cost of each file, so parse them once.
set_target_properties(UnfenceLowering PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ON
                                                 UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(UnfenceLowering SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_compile_options(UnfenceLowering PRIVATE $<$<NOT:$<BOOL:${LLVM_ENABLE_RTTI}>>:-fno-rtti>)
# Whoever links this supplies LLVM: `opt` and `clang` already hold it.
target_link_libraries(UnfenceLowering PRIVATE UnfenceOptions)

# Never built: it gives clang-tidy and editors the flags of the files that are compiled as one.
get_target_property(Sources UnfenceLowering SOURCES)
add_library(UnfenceLoweringSources OBJECT EXCLUDE_FROM_ALL ${Sources})
target_link_libraries(UnfenceLoweringSources PRIVATE UnfenceOptions UnfenceLLVMHeaders)
