# Installs the tools, the manual and the CMake package, and packs them for Debian.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(tools chem-bench chem-opt chem-run chem-translate)
install(TARGETS ${tools} EXPORT ChemTargets)
chem_install_manual(${CMAKE_INSTALL_DATADIR}/doc/chem)

# The build folder holds the same package, so it can serve as a prefix too.
set(package lib/cmake/Chem)
set(built ${PROJECT_BINARY_DIR}/${package})
configure_file(${CMAKE_CURRENT_LIST_DIR}/ChemConfig.cmake ${built}/ChemConfig.cmake COPYONLY)
# Hosts link nothing of Chem's, so their word size does not matter.
write_basic_package_version_file(${built}/ChemConfigVersion.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
export(EXPORT ChemTargets NAMESPACE Chem:: FILE ${built}/ChemTargets.cmake)
install(EXPORT ChemTargets NAMESPACE Chem:: DESTINATION ${package})
install(FILES ${built}/ChemConfig.cmake ${built}/ChemConfigVersion.cmake
  DESTINATION ${package})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Chem project" CACHE STRING
  "The maintainer of the Debian package")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Chem reads mechanisms in the formats of KPP, CMAQ and others, and compiles them
into solvers that models in C and Fortran link.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# chem-run opens this itself if it is there, so dpkg-shlibdeps cannot see it.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libgomp1)
include(CPack)
