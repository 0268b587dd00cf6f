chem_library(ChemSolver
  Constants.cpp
  Contract.cpp
  GiveContract.cpp
  LinkSolver.cpp
  NarrowSolver.cpp
  PlaceStorage.cpp
  SolverDialect.cpp
  LINK ChemDialect
)
chem_embed(ChemSolver solverText Text)
