chem_library(ChemRun
  Cache.cpp
  Cells.cpp
  Csv.cpp
  Engine.cpp
  RunCells.cpp
  Warnings.cpp
  LINK ChemTarget ${CMAKE_DL_LIBS}
)
