add_subdirectory(Hosts)

chem_library(ChemExport
  Formats/CMAQ.cpp
  Formats/F0AM.cpp
  Formats/KPP.cpp
  Formats/Musica.cpp
  Formats/MusicaLaws.cpp
  Formats/RateForm.cpp
  Formats/Translation.cpp
  Formula.cpp
  Fortran.cpp
  Header.cpp
  Tables/Page.cpp
  Tables/Summary.cpp
  Tables/Table.cpp
  Template.cpp
  LINK ChemSolver ChemTransforms
)
chem_embed(ChemExport templateFiles Templates)
chem_embed(ChemExport pageFiles Tables Page.css Page.js)
