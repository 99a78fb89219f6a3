# These libraries also go into plugins, whose host supplies the symbols of LLVM and Clang.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_library(UnfenceLLVMHeaders INTERFACE)
target_include_directories(UnfenceLLVMHeaders SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS}
                                                               ${CLANG_INCLUDE_DIRS})
target_compile_options(UnfenceLLVMHeaders INTERFACE $<$<NOT:$<BOOL:${LLVM_ENABLE_RTTI}>>:-fno-rtti>)

add_subdirectory(lowering)
add_subdirectory(costs)

add_library(UnfenceRecords STATIC
  records/CompilerFlags.cpp
  records/KeptOrders.cpp
  records/Reliance.cpp
  records/SavedResult.cpp
  records/SourceFiles.cpp
  records/SourceRecord.cpp
  records/UnrunFunctions.cpp)
target_link_libraries(UnfenceRecords PUBLIC UnfenceOptions UnfenceLLVMHeaders)

add_library(UnfenceInstrument STATIC
  instrument/AssumeRelaxed.cpp
  instrument/Atomics.cpp
  instrument/BranchTests.cpp
  instrument/Dependences.cpp
  instrument/InlineWrappers.cpp
  instrument/Instrument.cpp
  instrument/LibraryPromises.cpp
  instrument/MapCode.cpp
  instrument/MemoryCells.cpp
  instrument/MergedOutline.cpp
  instrument/ObjectNames.cpp
  instrument/PrunedFlow.cpp
  instrument/SiteTable.cpp
  instrument/UserCalls.cpp)
target_link_libraries(UnfenceInstrument PUBLIC UnfenceRecords UnfenceLowering)

add_library(UnfencePass MODULE instrument/RegisterPass.cpp)
target_link_libraries(UnfencePass PRIVATE UnfenceInstrument)

add_library(UnfenceRecorder STATIC
  recorder/AtomicNames.cpp
  recorder/DeclKeys.cpp
  recorder/DependentShapes.cpp
  recorder/FindSites.cpp
  recorder/Markers.cpp
  recorder/MemberLookup.cpp
  recorder/Operations.cpp
  recorder/OutlineFunctions.cpp
  recorder/PreprocessorHashes.cpp
  recorder/Recorder.cpp
  recorder/Rewrites.cpp
  recorder/Spelling.cpp)
target_link_libraries(UnfenceRecorder PUBLIC UnfenceRecords)

# The plugin that the `unfence` command gives Clang, to record the sites of a file.
add_library(UnfenceClang MODULE recorder/RegisterRecorder.cpp)
target_link_libraries(UnfenceClang PRIVATE UnfenceRecorder)

# The plugin of the user's own build. `UnfencePlugin` loads it into the right version of Clang.
add_library(UnfenceFrontend MODULE
  plugin/ApplyOrders.cpp
  plugin/Cache.cpp
  plugin/Messages.cpp
  plugin/Passes.cpp
  plugin/Plugin.cpp
  plugin/PluginOptions.cpp
  plugin/RunRelax.cpp
  plugin/SharedFixes.cpp)
target_link_libraries(UnfenceFrontend PRIVATE UnfenceInstrument UnfenceRecorder ${CMAKE_DL_LIBS})
# Every compilation loads it, so it binds its own functions when it is linked.
target_link_options(UnfenceFrontend PRIVATE LINKER:-Bsymbolic-functions)

add_library(UnfencePlugin MODULE plugin/Loader.cpp)
target_compile_definitions(UnfencePlugin PRIVATE UNFENCE_LLVM_MAJOR=${UNFENCE_LLVM_MAJOR})
target_link_libraries(UnfencePlugin PRIVATE UnfenceOptions ${CMAKE_DL_LIBS})
add_dependencies(UnfencePlugin UnfenceFrontend)

set_target_properties(UnfencePass UnfenceClang UnfenceFrontend UnfencePlugin
                      PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${UNFENCE_LIB_DIR})

# Parsing the headers of LLVM and Clang is most of the cost of each file, so parse them once.
# UnfencePassSources is never built: it gives clang-tidy and editors each file's own command.
add_library(UnfencePassSources OBJECT EXCLUDE_FROM_ALL)
target_link_libraries(UnfencePassSources PRIVATE UnfenceRecords)
foreach(target UnfenceInstrument UnfenceRecorder UnfenceFrontend)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  get_target_property(sources ${target} SOURCES)
  target_sources(UnfencePassSources PRIVATE ${sources})
endforeach()
