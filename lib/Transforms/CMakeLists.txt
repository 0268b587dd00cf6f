chem_library(ChemTransforms
  ExpandRateLaws.cpp
  FactorizeJacobian.cpp
  FoldConstantSpecies.cpp
  HoldCoefficients.cpp
  Rewrites.cpp
  ShareExponentials.cpp
  SpecializeRateLaws.cpp
  TakeHostCoefficients.cpp
  LINK ChemAnalysis
)
