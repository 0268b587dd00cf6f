chem_library(ChemHosts
  Cmaq.cpp
  CmaqData.cpp
  HostWriter.cpp
  Kpp.cpp
  KppOrder.cpp
  Spack.cpp
  LINK ChemExport ChemTarget ChemTransforms
)
chem_embed(ChemHosts
  Cmaq.in
  KppIntegrator.in
  KppModel.in
  Spack.in
  SpackGuide.in
  SpackPresent.in
)
