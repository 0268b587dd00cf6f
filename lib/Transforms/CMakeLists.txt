chem_library(ChemTransforms
  CountReactions.cpp
  ExpandRateLaws.cpp
  FactorizeJacobian.cpp
  FoldConstantSpecies.cpp
  HoldCoefficients.cpp
  IntegrateTime.cpp
  Rewrites.cpp
  ShareExponentials.cpp
  SpecializeRateLaws.cpp
  TakeHostCoefficients.cpp
  LINK ChemAnalysis
)
