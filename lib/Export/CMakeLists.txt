add_subdirectory(Hosts)

chem_library(ChemExport
  Fortran.cpp
  Header.cpp
  LINK ChemAnalysis
)
chem_embed(ChemExport
  Fortran.in
  Header.in
  ${PROJECT_SOURCE_DIR}/include/chem/Conversion/abi.h
)
