# The library that turns the user's files into an instrumented shared object.
add_library(UnfenceCompile STATIC
  Assertions.cpp
  BuildCommand.cpp
  BuildCompiler.cpp
  BuildDifferences.cpp
  Compilation.cpp
  CompilationDatabase.cpp
  Compile.cpp
  CompileTools.cpp
  Configurations.cpp
  PrecompiledHeader.cpp
  SharedSites.cpp)
target_compile_definitions(UnfenceCompile PRIVATE UNFENCE_LLVM_TOOLS="${LLVM_TOOLS_BINARY_DIR}")
target_link_libraries(UnfenceCompile PUBLIC UnfenceFindings PRIVATE UnfenceInstrument LLVM)
add_dependencies(UnfenceCompile UnfenceClang UnfencePlugin)
