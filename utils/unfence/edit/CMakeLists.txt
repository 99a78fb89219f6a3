add_library(UnfenceEdit STATIC Apply.cpp Patch.cpp Plan.cpp)
target_link_libraries(UnfenceEdit PUBLIC UnfenceFindings)
