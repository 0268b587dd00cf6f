chem_library(ChemSupport
  Numbers.cpp
  Output.cpp
  Spelling.cpp
  Text.cpp
)
