chem_library(ChemBox
  BuildModel.cpp
  Chart.cpp
  Course.cpp
  Date.cpp
  KppInitialization.cpp
  Observations.cpp
  Plot.cpp
  ReadHistory.cpp
  ReadKppRun.cpp
  ReadLight.cpp
  ReadMusicBox.cpp
  ReadOutputs.cpp
  ReadScenario.cpp
  Scenario.cpp
  Signal.cpp
  SignalReader.cpp
  Simulate.cpp
  StopFinder.cpp
  Tape.cpp
  TreeReader.cpp
  Units.cpp
  WriteResults.cpp
  LINK ChemImport ChemRun
)

# NetCDF brings dozens of libraries with it, so it is not linked but loaded when
# a file is written, by the name of the version whose header was compiled.
find_path(NETCDF_INCLUDE_DIR netcdf_mem.h REQUIRED)
find_library(NETCDF_LIBRARY netcdf REQUIRED)
file(REAL_PATH ${NETCDF_LIBRARY} netcdf_file)
string(REGEX MATCH "libnetcdf[^/]*\\.so(\\.[0-9]+)?" netcdf_name ${netcdf_file})
file(CONFIGURE OUTPUT NetcdfLibrary.h
  CONTENT "#define CHEM_NETCDF_LIBRARY \"${netcdf_name}\"\n")
target_include_directories(ChemBox SYSTEM PRIVATE
  ${NETCDF_INCLUDE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
