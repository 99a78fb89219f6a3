add_library(UnfenceEdit STATIC Apply.cpp Confirm.cpp Patch.cpp Plan.cpp)
target_link_libraries(UnfenceEdit PUBLIC UnfenceCompile)
