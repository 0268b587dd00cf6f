chem_library(ChemDriver
  Session.cpp
  LINK ChemImport
)
