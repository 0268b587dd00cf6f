chem_library(ChemSupport
  Escape.cpp
  InitTool.cpp
  Numbers.cpp
  Output.cpp
  Smiles.cpp
  Spelling.cpp
  Text.cpp
  Yaml.cpp
)
# yaml-cpp reports faults by exceptions, which go no further than this file.
set_source_files_properties(Yaml.cpp PROPERTIES
  COMPILE_OPTIONS -fexceptions SKIP_PRECOMPILE_HEADERS ON)
