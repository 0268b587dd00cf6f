chem_library(ChemDialect
  Arithmetic.cpp
  ChemDialect.cpp
  ChemOps.cpp
  Syntax.cpp
  Verifiers.cpp
  LINK ChemSupport
)
