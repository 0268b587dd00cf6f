chem_library(ChemPipeline
  Pipeline.cpp
  LINK ChemConversion
)
