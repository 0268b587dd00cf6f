add_subdirectory(Hosts)

chem_library(ChemExport
  Formats/CMAQ.cpp
  Formats/F0AM.cpp
  Formats/KPP.cpp
  Formats/Musica.cpp
  Formats/RateForm.cpp
  Formats/Translation.cpp
  Formula.cpp
  Fortran.cpp
  Header.cpp
  Tables/Page.cpp
  Tables/Summary.cpp
  Tables/Table.cpp
  LINK ChemAnalysis ChemTransforms
)
chem_embed(ChemExport
  Fortran.in
  Header.in
  Tables/Page.css
  Tables/Page.js
  ${PROJECT_SOURCE_DIR}/include/chem/Conversion/abi.h
)
