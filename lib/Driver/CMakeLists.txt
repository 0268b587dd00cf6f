# Apart, so that the Python package needs none of what only the tools do.
chem_library(ChemSession Session.cpp LINK ChemImport ChemSupport)

chem_library(ChemDriver
  CheckFlags.cpp
  Depfile.cpp
  Flags.cpp
  HostFlags.cpp
  LINK ChemCheck ChemExport ChemHosts ChemRun ChemSession
)
