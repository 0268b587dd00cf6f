chem_library(ChemAnalysis
  Dependence.cpp
  Elimination.cpp
  Layout.cpp
  LINK ChemDialect
)
