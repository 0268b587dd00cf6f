# What a wheel has beside the Python package. The archive is the same files.

add_executable(chem-tools chem-tools.cpp ../chem-bench/Profile.cpp)
target_link_libraries(chem-tools PRIVATE ChemDriver ChemPipeline)
foreach(tool bench opt run translate)
  set(source ../chem-${tool}/chem-${tool}.cpp)
  target_sources(chem-tools PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES COMPILE_DEFINITIONS main=${tool}Main)
  install(PROGRAMS start DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME chem-${tool} COMPONENT Python)
endforeach()
chem_use_mlir(chem-tools)

install(TARGETS chem-tools DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT Python)
set(package ${PROJECT_BINARY_DIR}/lib/cmake/Chem)
install(FILES ChemTargets.cmake ${package}/ChemConfig.cmake ${package}/ChemConfigVersion.cmake
  DESTINATION ${SKBUILD_DATA_DIR}/lib/cmake/Chem COMPONENT Python)
chem_install_manual(${SKBUILD_DATA_DIR}/share/doc/chem COMPONENT Python)
if(CHEM_NOTICES)
  install(DIRECTORY ${CHEM_NOTICES}/ DESTINATION ${SKBUILD_METADATA_DIR}/licenses COMPONENT Python)
endif()
