get_property(CHEM_PYTHON GLOBAL PROPERTY CHEM_PYTHON)
find_package(GTest REQUIRED)
chem_program(chem-unit-tests Unit/KernelTest.cpp Unit/MathTest.cpp
  Unit/MethodTest.cpp Unit/ProgramTest.cpp Unit/PropertyTest.cpp Unit/RateTest.cpp
  Unit/SolverTest.cpp Unit/TextTest.cpp
  Unit/TransferTest.cpp
  LINK ChemRun GTest::gtest_main)

chem_program(chem-fuzz Fuzz/Targets.cpp LINK ChemDriver)
if(CHEM_SANITIZE)
  target_link_options(chem-fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(chem-fuzz PRIVATE Fuzz/Replay.cpp)
endif()

configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)

add_custom_target(check-long
  COMMAND ${LLVM_TOOLS_BINARY_DIR}/lit -v --param long --filter=long ${CMAKE_CURRENT_BINARY_DIR}
  USES_TERMINAL)
add_custom_target(check
  COMMAND ${LLVM_TOOLS_BINARY_DIR}/lit -v --show-unsupported
    ${CMAKE_CURRENT_BINARY_DIR}
  DEPENDS chem-unit-tests chem-bench chem-fuzz chem-opt chem-run chem-translate
  USES_TERMINAL)
if(TARGET ChemPython)
  add_dependencies(check ChemPython)
endif()
