chem_library(ChemImport
  Import.cpp
  LINK ChemDialect
)
