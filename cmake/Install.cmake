# cmake --install, and CPack's .deb and source archive.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/thsmooth)

install(TARGETS thsmooth_shared thsmooth_static EXPORT thsmooth-targets)
install(DIRECTORY include/thsmooth TYPE INCLUDE)
install(EXPORT thsmooth-targets NAMESPACE thsmooth:: DESTINATION ${package_folder})
write_basic_package_version_file(thsmooth-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/thsmooth-config.cmake ${PROJECT_BINARY_DIR}/thsmooth-config-version.cmake
        DESTINATION ${package_folder})

# The .pc file finds the prefix from its own place, so an installation can be moved.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/thsmooth.pc.in thsmooth.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/thsmooth.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs assets TYPE DOC)
if(TARGET thsmooth)
    install(TARGETS thsmooth)
endif()
if(TARGET thsmooth_pages)
    install(FILES ${PROJECT_BINARY_DIR}/thsmooth.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES ${PROJECT_BINARY_DIR}/thsmooth.bash RENAME thsmooth
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
    install(FILES ${PROJECT_BINARY_DIR}/_thsmooth DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The thsmooth contributors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Smooths photos and signals while keeping their edges, and says where the edges are.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# dpkg-shlibdeps cannot see the libraries that are loaded on demand, so ask dpkg who owns them.
function(thsmooth_owners variable)
    foreach(library ${ARGN})
        if(library)
            file(REAL_PATH ${library} file)
            execute_process(COMMAND dpkg -S ${file} OUTPUT_VARIABLE owner ERROR_QUIET)
            string(REGEX MATCH "^[^:]+" owner "${owner}")
            list(APPEND owners ${owner})
        endif()
    endforeach()
    list(JOIN owners ", " owners)
    set(${variable} "${owners}" PARENT_SCOPE)
endfunction()
thsmooth_owners(CPACK_DEBIAN_PACKAGE_DEPENDS ${FFTW_FILE} ${FFTWF_FILE}
                ${CHOLMOD_FILE} ${LAPACKE_FILE} ${OPENBLAS_FILE} ${TIFF_FILE}
                ${XML_FILE})
thsmooth_owners(CPACK_DEBIAN_PACKAGE_RECOMMENDS ${HEIF_FILE} ${JXL_FILE} ${GIF_FILE} ${SNDFILE_FILE}
                ${GDAL_FILE})

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME thsmooth-${PROJECT_VERSION})
set(CPACK_VERBATIM_VARIABLES ON)
string(REGEX REPLACE "([][+.*()^$?|])" "\\\\\\1" source_pattern ${PROJECT_SOURCE_DIR})
set(CPACK_SOURCE_IGNORE_FILES "^${source_pattern}/(\\.git|build[^/]*)(/|$)" "/__pycache__/" "/\\.mypy_cache/")
include(CPack)
