chem_library(ChemAnalysis
  Dependence.cpp
  Elimination.cpp
  Equation.cpp
  Evaluate.cpp
  Layout.cpp
  LINK ChemDialect
)
