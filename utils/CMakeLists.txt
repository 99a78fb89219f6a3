add_subdirectory(report)
add_subdirectory(edit)
add_subdirectory(driver)
add_subdirectory(cmake)
