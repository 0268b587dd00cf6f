chem_library(ChemAnalysis
  Dependence.cpp
  Elimination.cpp
  Evaluate.cpp
  Layout.cpp
  LINK ChemDialect
)
