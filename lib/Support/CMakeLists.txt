chem_library(ChemSupport
  Numbers.cpp
  Output.cpp
  Smiles.cpp
  Spelling.cpp
  Text.cpp
)
