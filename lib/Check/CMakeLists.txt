chem_library(ChemCheck
  Balance.cpp
  Diff.cpp
  Reactions.cpp
  Warnings.cpp
  LINK ChemAnalysis
)
