add_library(UnfenceChecker STATIC
  Action.cpp
  Explorer.cpp
  Graph.cpp
  SeqCst.cpp
  Symmetry.cpp)
target_link_libraries(UnfenceChecker PUBLIC UnfenceOptions)
