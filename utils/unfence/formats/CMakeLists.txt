add_library(UnfenceFormats STATIC
  Dot.cpp
  Html.cpp
  HtmlAssets.cpp
  HtmlDrawing.cpp
  Json.cpp
  Printer.cpp
  Sarif.cpp
  Saved.cpp
  Text.cpp
  TextViolation.cpp
  TraceFile.cpp)
target_link_libraries(UnfenceFormats PUBLIC UnfenceFindings)
