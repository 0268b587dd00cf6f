chem_library(ChemHosts
  Cam.cpp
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
