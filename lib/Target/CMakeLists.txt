chem_library(ChemTarget
  Compile.cpp
  Dispatch.cpp
  GPU/CompileForGPU.cpp
  GPU/Device.cpp
  Platform.cpp
  Processor.cpp
  ShortenAddresses.cpp
  LINK ChemPipeline
)
target_compile_definitions(ChemTarget PRIVATE CHEM_LLVM_TOOLS="${LLVM_TOOLS_BINARY_DIR}")

# The launcher goes into objects for GPUs, so the compiler needs it as LLVM IR.
find_program(CHEM_CLANG NAMES clang clang-${LLVM_VERSION_MAJOR} REQUIRED
  HINTS ${LLVM_TOOLS_BINARY_DIR})
set(launcher ${CMAKE_CURRENT_BINARY_DIR}/Launcher.ll)
add_custom_command(OUTPUT ${launcher} DEPFILE ${launcher}.d
  DEPENDS GPU/Launcher/Launcher.cpp
  COMMAND ${CHEM_CLANG} -std=c++20 -Os -fPIC -fno-exceptions -fno-rtti
    -fno-stack-protector -fno-ident -Wall -I${PROJECT_SOURCE_DIR}/include
    -S -emit-llvm -MD -MF ${launcher}.d -o ${launcher}
    ${CMAKE_CURRENT_SOURCE_DIR}/GPU/Launcher/Launcher.cpp)
chem_embed(ChemTarget launcherText ${CMAKE_CURRENT_BINARY_DIR} Launcher.ll)
