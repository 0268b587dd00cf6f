chem_program(chem-bench Benchmark/chem-bench.cpp Benchmark/Profile.cpp
  LINK ChemDriver)

get_property(CHEM_PYTHON GLOBAL PROPERTY CHEM_PYTHON)
configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)

add_custom_target(check
  COMMAND ${LLVM_TOOLS_BINARY_DIR}/lit -v --show-unsupported
    ${CMAKE_CURRENT_BINARY_DIR}
  DEPENDS chem-bench chem-opt chem-run chem-translate
  USES_TERMINAL)
if(TARGET ChemPython)
  add_dependencies(check ChemPython)
endif()
