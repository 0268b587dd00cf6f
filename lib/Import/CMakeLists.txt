find_package(yaml-cpp REQUIRED)

chem_library(ChemImport
  Annotations.cpp
  CMAQ/Namelists.cpp
  CMAQ/Parser.cpp
  CMAQ/Reader.cpp
  Common/Evaluate.cpp
  Common/Execute.cpp
  Common/Expression.cpp
  Common/Intrinsics.cpp
  Common/MechanismBuilder.cpp
  Common/Sources.cpp
  Common/Variables.cpp
  Fortran/Lines.cpp
  Fortran/Parser.cpp
  Import.cpp
  KPP/Laws.cpp
  KPP/Parser.cpp
  KPP/Reader.cpp
  MUSICA/Document.cpp
  MUSICA/Reactions.cpp
  MUSICA/Reader.cpp
  PECANS/RateFile.cpp
  PECANS/Reader.cpp
  SPACK/Laws.cpp
  SPACK/Reader.cpp
  LINK ChemDialect yaml-cpp
)
