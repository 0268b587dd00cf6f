# With CHEM_OLD_GLIBC, programs hold all that they need but the C library, and ask no more of
# that than the stubs in this folder offer. tools/scripts/release.py makes the folder.

set(CHEM_OLD_GLIBC "" CACHE PATH "Link statically, against the glibc in this folder")
set(CHEM_NOTICES "" CACHE PATH "The licence notices of what is then linked in")

add_library(ChemDependencies INTERFACE)
if(NOT CHEM_OLD_GLIBC)
  find_package(yaml-cpp REQUIRED)
  target_link_libraries(ChemDependencies INTERFACE MLIR LLVM yaml-cpp)
  return()
endif()

# The targets of MLIR's static libraries would bring in the shared LLVM. lld takes from the
# files what is needed, in any order.
file(GLOB archives ${LLVM_LIBRARY_DIR}/libMLIR*.a ${LLVM_LIBRARY_DIR}/libLLVM*.a)
list(FILTER archives EXCLUDE REGEX "Test[^/]*$")
foreach(name yaml-cpp z zstd)
  find_library(CHEM_STATIC_${name} lib${name}.a REQUIRED)
  list(APPEND archives ${CHEM_STATIC_${name}})
endforeach()
add_library(ChemOldGlibc STATIC ${PROJECT_SOURCE_DIR}/tools/chem-tools/OldGlibc.cpp)
target_link_libraries(ChemDependencies INTERFACE ${archives} ChemOldGlibc)
add_compile_options(-ffunction-sections -fdata-sections)
# libgcc_s stays shared, so that a process has one unwinder. This machine's needs a newer glibc.
add_link_options(-fuse-ld=lld -B${CHEM_OLD_GLIBC} -L${CHEM_OLD_GLIBC} -static-libstdc++
  LINKER:--gc-sections,--exclude-libs=ALL,--allow-shlib-undefined,--strip-all)
