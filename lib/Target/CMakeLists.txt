chem_library(ChemTarget
  Compile.cpp
  Dispatch.cpp
  Platform.cpp
  Processor.cpp
  ShortenAddresses.cpp
  LINK ChemConversion
)
