# The back ends run once, at build time, so the library needs no LLVM.
add_executable(unfence-cost-tablegen TableGen.cpp)
target_include_directories(unfence-cost-tablegen SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(unfence-cost-tablegen PRIVATE UnfenceOptions LLVM)

set(table ${CMAKE_CURRENT_BINARY_DIR}/CostTable.inc)
add_custom_command(OUTPUT ${table} COMMAND unfence-cost-tablegen ${table}
                   DEPENDS unfence-cost-tablegen COMMENT "Asking LLVM's back ends for costs")

add_library(UnfenceCosts STATIC Costs.cpp ${table})
target_include_directories(UnfenceCosts PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(UnfenceCosts PUBLIC UnfenceOptions)
set_target_properties(UnfenceCosts PROPERTIES POSITION_INDEPENDENT_CODE ON)
