# cmake -DUNFENCE=<command> -DOUTPUT=<page> -P ManPage.cmake
# Fills unfence.1.in with what --help and --version print, so that the page cannot drift from them.
cmake_minimum_required(VERSION 3.25)

execute_process(COMMAND ${UNFENCE} --version OUTPUT_VARIABLE Version
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${UNFENCE} --help OUTPUT_VARIABLE Help COMMAND_ERROR_IS_FATAL ANY)

string(REPLACE "\\" "\\e" Help "${Help}")
string(REPLACE "-" "\\-" Help "${Help}")
string(REPLACE "'" "\\(aq" Help "${Help}")
string(REGEX REPLACE " +\n" "\n" Help "${Help}")

# The usage lines end at the first blank line, and the options start at the first heading.
if(NOT Help MATCHES "^usage: (([^\n]+\n)+)(\n.*)$")
  message(FATAL_ERROR "--help does not start with usage lines")
endif()
set(Synopsis "${CMAKE_MATCH_1}")
set(Body "${CMAKE_MATCH_3}")
string(REGEX REPLACE "\n +" "\n" Synopsis "${Synopsis}")
string(STRIP "${Synopsis}" Synopsis)

# `\&` keeps a line that starts with a full stop from being a request.
string(REGEX REPLACE "\n([^ \n])" "\n\\\\&\\1" Body "${Body}")
string(REGEX REPLACE "\n    +" "\n\\\\&" Body "${Body}")
string(REGEX REPLACE "\n  ([^ \n]+( [^ \n]+)*)" "\n.TP\n\\\\fB\\1\\\\fR" Body "${Body}")
string(REGEX REPLACE "\\\\fR  +" "\\\\fR\n\\\\&" Body "${Body}")
string(REGEX REPLACE "\n\n\\\\&([^\n]+):\n" "\n.SS \\1\n" Body "${Body}")
string(REPLACE "\n\n\\&Exit status: " "\n.SH EXIT STATUS\n" Body "${Body}")
string(REPLACE "\n\n.TP" "\n.TP" Body "${Body}")
string(REGEX REPLACE "\n\n+" "\n.PP\n" Body "${Body}")
string(FIND "${Body}" "\n.SS " At)
string(SUBSTRING "${Body}" 0 ${At} Commands)
string(SUBSTRING "${Body}" ${At} -1 Options)
string(STRIP "${Commands}" Commands)
string(STRIP "${Options}" Options)

file(READ ${CMAKE_CURRENT_LIST_DIR}/unfence.1.in Page)
string(CONFIGURE "${Page}" Page @ONLY)
file(WRITE ${OUTPUT} "${Page}")
execute_process(COMMAND gzip -9nkf ${OUTPUT} COMMAND_ERROR_IS_FATAL ANY)
