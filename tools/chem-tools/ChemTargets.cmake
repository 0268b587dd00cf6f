# The tools of a wheel or an archive, wherever it has been put.
get_filename_component(_chem_bin ${CMAKE_CURRENT_LIST_DIR}/../../../bin ABSOLUTE)
foreach(_chem_tool chem-bench chem-opt chem-run chem-translate)
  if(NOT TARGET Chem::${_chem_tool})
    add_executable(Chem::${_chem_tool} IMPORTED)
    set_target_properties(Chem::${_chem_tool} PROPERTIES
      IMPORTED_LOCATION ${_chem_bin}/${_chem_tool})
  endif()
endforeach()
