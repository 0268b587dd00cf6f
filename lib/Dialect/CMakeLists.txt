chem_library(ChemDialect
  Arithmetic.cpp
  ChemDialect.cpp
  ChemOps.cpp
  Notes.cpp
  RateLaws.cpp
  Syntax.cpp
  Verifiers.cpp
  LINK ChemSupport
)
