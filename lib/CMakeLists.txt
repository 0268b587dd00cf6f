file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/chem/Version.h
  CONTENT "#define CHEM_VERSION \"${PROJECT_VERSION}\"\n")

# A folder depends only on those above it.
add_subdirectory(Support)
add_subdirectory(Dialect)
add_subdirectory(Import)
add_subdirectory(Driver)
