cmake_minimum_required(VERSION 3.25)
project(Chem VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "A compiler for atmospheric chemistry")

option(CHEM_BUILD_TESTS "Build the tests" ON)
option(CHEM_SANITIZE "Build with ASan, UBSan and libFuzzer's counters" OFF)
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile the files of each folder as one unit")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Debian keeps MLIR's library off the loader's path.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(MLIR 22.1 REQUIRED CONFIG)
list(APPEND CMAKE_MODULE_PATH ${MLIR_CMAKE_DIR} ${LLVM_CMAKE_DIR}
  ${PROJECT_SOURCE_DIR}/tools/cmake)
include(TableGen)
include(AddLLVM)
include(AddMLIR)
include(ChemLibrary)

add_subdirectory(dialects)
add_subdirectory(lib)
add_subdirectory(tools)
include(ChemInstall)
if(CHEM_BUILD_TESTS)
  add_subdirectory(test)
endif()
