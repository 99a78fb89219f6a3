# The back ends run once, at build time, so the library needs no LLVM.
add_executable(unfence-generate-costs GenerateCosts.cpp)
target_include_directories(unfence-generate-costs SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(unfence-generate-costs PRIVATE UnfenceOptions LLVM)

set(table ${CMAKE_CURRENT_BINARY_DIR}/CostTable.inc)
add_custom_command(OUTPUT ${table} COMMAND unfence-generate-costs ${table}
                   DEPENDS unfence-generate-costs COMMENT "Asking LLVM's back ends for costs")

add_library(UnfenceCosts STATIC Costs.cpp ${table})
target_include_directories(UnfenceCosts PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(UnfenceCosts PUBLIC UnfenceOptions)
set_target_properties(UnfenceCosts PROPERTIES POSITION_INDEPENDENT_CODE ON)
