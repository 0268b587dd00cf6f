chem_library(ChemHosts
  Cmaq.cpp
  CmaqData.cpp
  HostWriter.cpp
  Kpp.cpp
  KppBatch.cpp
  KppOrder.cpp
  KppTime.cpp
  Spack.cpp
  Wrf.cpp
  LINK ChemExport ChemTarget ChemTransforms
)
