# Apart, so that the Python package needs none of what only the tools do.
chem_library(ChemSession Session.cpp LINK ChemImport ChemSupport)

chem_library(ChemDriver
  BoxFlags.cpp
  CheckFlags.cpp
  Depfile.cpp
  ExportFlags.cpp
  Flags.cpp
  HostFlags.cpp
  LINK ChemBox ChemCheck ChemExport ChemHosts ChemRun ChemSession
)
