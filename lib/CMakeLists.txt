file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/chem/Version.h
  CONTENT "#define CHEM_VERSION \"${PROJECT_VERSION}\"\n")

# A folder depends only on those above it.
add_subdirectory(Support)
add_subdirectory(Dialect)
add_subdirectory(Analysis)
add_subdirectory(Import)
add_subdirectory(Transforms)
add_subdirectory(Conversion)
add_subdirectory(Target)
add_subdirectory(Export)
add_subdirectory(Run)
add_subdirectory(Check)
add_subdirectory(Driver)
add_subdirectory(Bindings/Python)
