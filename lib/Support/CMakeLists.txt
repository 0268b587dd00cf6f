find_package(yaml-cpp REQUIRED)

chem_library(ChemSupport
  Escape.cpp
  InitTool.cpp
  Numbers.cpp
  Output.cpp
  Smiles.cpp
  Spelling.cpp
  Text.cpp
  Yaml.cpp
  LINK yaml-cpp
)
