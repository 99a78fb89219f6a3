# These libraries also go into plugins, whose host supplies the symbols of LLVM and Clang.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

add_library(UnfenceLLVMHeaders INTERFACE)
target_include_directories(UnfenceLLVMHeaders SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS}
                                                               ${CLANG_INCLUDE_DIRS})
target_compile_options(UnfenceLLVMHeaders INTERFACE $<$<NOT:$<BOOL:${LLVM_ENABLE_RTTI}>>:-fno-rtti>)

add_subdirectory(lowering)
add_subdirectory(costs)

add_library(UnfenceRecords STATIC SavedResult.cpp SourceFiles.cpp SourceRecord.cpp)
target_link_libraries(UnfenceRecords PUBLIC UnfenceOptions UnfenceLLVMHeaders)

add_library(UnfenceInstrument STATIC Apply.cpp AssumeRelaxed.cpp Atomics.cpp Inlining.cpp
                                     Instrument.cpp ObjectNames.cpp SiteTable.cpp)
target_link_libraries(UnfenceInstrument PUBLIC UnfenceRecords UnfenceLowering)

add_library(UnfencePass MODULE RegisterPass.cpp)
target_link_libraries(UnfencePass PRIVATE UnfenceInstrument)

add_library(UnfenceSurvey STATIC clang/Markers.cpp clang/Operations.cpp clang/Recorder.cpp
                                 clang/Rewrites.cpp clang/Shapes.cpp clang/Spelling.cpp
                                 clang/Survey.cpp)
target_link_libraries(UnfenceSurvey PUBLIC UnfenceRecords)

add_library(UnfenceClang MODULE clang/RegisterPlugin.cpp)
target_link_libraries(UnfenceClang PRIVATE UnfenceSurvey)

add_library(UnfenceFrontend MODULE frontend/Cache.cpp frontend/Messages.cpp frontend/Options.cpp
                                   frontend/Passes.cpp frontend/Plugin.cpp frontend/Search.cpp)
target_link_libraries(UnfenceFrontend PRIVATE UnfenceInstrument UnfenceSurvey ${CMAKE_DL_LIBS})
# Every compilation loads it, so it binds its own functions when it is linked.
target_link_options(UnfenceFrontend PRIVATE LINKER:-Bsymbolic-functions)

add_library(UnfencePlugin MODULE frontend/Loader.cpp)
target_compile_definitions(UnfencePlugin PRIVATE UNFENCE_LLVM_MAJOR=${UNFENCE_LLVM_MAJOR})
target_link_libraries(UnfencePlugin PRIVATE UnfenceOptions ${CMAKE_DL_LIBS})
add_dependencies(UnfencePlugin UnfenceFrontend)

set_target_properties(UnfencePass UnfenceClang UnfenceFrontend UnfencePlugin
                      PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${UNFENCE_LIB_DIR})

# Parsing the headers of LLVM and Clang is most of the cost of each file, so parse them once.
# UnfencePassSources is never built: it gives clang-tidy and editors each file's own command.
add_library(UnfencePassSources OBJECT EXCLUDE_FROM_ALL)
target_link_libraries(UnfencePassSources PRIVATE UnfenceRecords)
foreach(target UnfenceInstrument UnfenceSurvey UnfenceFrontend)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  get_target_property(sources ${target} SOURCES)
  target_sources(UnfencePassSources PRIVATE ${sources})
endforeach()
