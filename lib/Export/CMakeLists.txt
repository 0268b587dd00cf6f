chem_library(ChemExport
  Header.cpp
  LINK ChemAnalysis
)
chem_embed(ChemExport
  Header.in
  ${PROJECT_SOURCE_DIR}/include/chem/Conversion/abi.h
)
