# The manual page, the installation and the Debian package.
set(ManPage ${PROJECT_BINARY_DIR}/share/man/man1/unfence.1)
add_custom_command(
  OUTPUT ${ManPage} ${ManPage}.gz
  COMMAND ${CMAKE_COMMAND} -DUNFENCE=$<TARGET_FILE:unfence> -DOUTPUT=${ManPage}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/ManPage.cmake
  DEPENDS unfence ManPage.cmake unfence.1.in
  COMMENT "Making the manual page from --help"
  VERBATIM)
add_custom_target(UnfenceManPage ALL DEPENDS ${ManPage})

# The folders are fixed, because the command finds the rest relative to itself.
set(PackageDir lib/cmake/Unfence)
install(TARGETS unfence UnfenceHeaders EXPORT UnfenceTargets RUNTIME DESTINATION bin)
install(DIRECTORY ${UNFENCE_LIB_DIR} DESTINATION lib)
install(DIRECTORY ${UNFENCE_INCLUDE_DIR}/unfence DESTINATION include)
install(FILES ${ManPage}.gz DESTINATION share/man/man1)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION share/doc/unfence)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION share/doc/unfence PATTERN ".*" EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/unfence RENAME copyright)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(UnfenceConfigVersion.cmake COMPATIBILITY SameMinorVersion
                                 ARCH_INDEPENDENT)
install(EXPORT UnfenceTargets NAMESPACE Unfence:: DESTINATION ${PackageDir})
install(FILES UnfenceConfig.cmake UnfenceAddCheck.cmake UnfenceRun.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/UnfenceConfigVersion.cmake
        DESTINATION ${PackageDir})

# CPack is configured once for a whole build, so it belongs to the outermost project.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME unfence)
  set(CPACK_PACKAGE_CONTACT "The unfence developers" CACHE STRING "Maintainer of the package")
  set(CPACK_PACKAGE_DESCRIPTION
      "unfence explores every execution of C or C++ code under the language's memory\n\
model, up to a bound. It reports violations, and suggests weaker memory orders.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION devel)
  # dpkg-shlibdeps finds the libraries, except the one behind our run path. The rest are programs.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "libllvm${UNFENCE_LLVM_MAJOR}, clang-${UNFENCE_LLVM_MAJOR}, binutils")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, clang-tools-${UNFENCE_LLVM_MAJOR}")
  include(CPack)
endif()
