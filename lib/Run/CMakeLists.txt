chem_library(ChemRun
  Cache.cpp
  CellBatch.cpp
  Cells.cpp
  Csv.cpp
  Derivatives.cpp
  Engine.cpp
  RunCells.cpp
  Threads.cpp
  Warnings.cpp
  LINK ChemTarget ${CMAKE_DL_LIBS}
)
