chem_library(ChemDriver
  Flags.cpp
  Session.cpp
  LINK ChemExport ChemImport ChemRun
)
