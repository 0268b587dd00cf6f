# What find_package(Chem) reads.

if(CMAKE_VERSION VERSION_LESS 3.20)
  set(Chem_FOUND FALSE)
  set(Chem_NOT_FOUND_MESSAGE "Chem needs CMake 3.20 or later")
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/ChemTargets.cmake)

# The function keeps these policies, whatever the host's are.
cmake_policy(PUSH)
cmake_policy(VERSION 3.20...3.25)

# Checks the caller's ARG_ variables, and sets its `inputs` (files), `reading` and
# `compiling` (arguments of chem-translate).
function(_chem_read_arguments caller mechanism)
  if(DEFINED ARG_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "${caller}: unknown argument '${ARG_UNPARSED_ARGUMENTS}'")
  endif()
  if(DEFINED ARG_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "${caller}: ${ARG_KEYWORDS_MISSING_VALUES} needs a value")
  endif()
  if(CMAKE_CROSSCOMPILING AND NOT DEFINED ARG_TRIPLE)
    message(FATAL_ERROR "${caller}: give the TRIPLE when cross-compiling")
  endif()

  cmake_path(ABSOLUTE_PATH mechanism)
  set(inputs ${mechanism})
  set(reading ${mechanism} --name=${ARG_NAME} ${ARG_OPTIONS})
  foreach(file IN LISTS ARG_WITH)
    cmake_path(ABSOLUTE_PATH file)
    list(APPEND inputs ${file})
    list(APPEND reading --with=${file})
  endforeach()
  if(DEFINED ARG_FROM)
    list(APPEND reading --from=${ARG_FROM})
  endif()

  set(compiling "")
  if(DEFINED ARG_TRIPLE)
    list(APPEND compiling --target=${ARG_TRIPLE})
  endif()
  if(DEFINED ARG_CPU)
    list(JOIN ARG_CPU , cpus)
    list(APPEND compiling --cpu=${cpus})
  endif()
  if(ARG_OPENMP)
    list(APPEND compiling --openmp)
  endif()

  foreach(result inputs reading compiling)
    set(${result} "${${result}}" PARENT_SCOPE)
  endforeach()
endfunction()

# chem_add_mechanism(<target> <mechanism> [NAME <prefix>] [FROM <format>]
#   [WITH <file>...] [TRIPLE <triple>] [CPU <cpu>...] [OPENMP] [OPTIONS <flag>...])
#
# Adds a static library with the compiled mechanism, its header <prefix>.h and,
# if Fortran is enabled, its module <prefix>_mechanism.
function(chem_add_mechanism target mechanism)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "OPENMP" "NAME;FROM;TRIPLE" "WITH;CPU;OPTIONS")
  foreach(candidate CXX C Fortran)
    if(CMAKE_${candidate}_COMPILER_LOADED)
      set(language ${candidate})
    endif()
  endforeach()
  if(NOT CMAKE_${language}_COMPILER_LOADED)
    message(FATAL_ERROR "chem_add_mechanism: enable C, CXX or Fortran first")
  endif()
  if(NOT DEFINED ARG_NAME)
    string(MAKE_C_IDENTIFIER ${target} ARG_NAME)
  endif()
  _chem_read_arguments(chem_add_mechanism ${mechanism})

  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${target}.chem)
  set(kinds obj header)
  set(files ${ARG_NAME}.o ${ARG_NAME}.h)
  if(language STREQUAL "Fortran")
    list(APPEND kinds fortran)
    list(APPEND files ${ARG_NAME}_mechanism.f90)
  endif()
  file(MAKE_DIRECTORY ${folder})
  add_library(${target} STATIC)
  foreach(kind file IN ZIP_LISTS kinds files)
    add_custom_command(OUTPUT ${folder}/${file}
      COMMAND Chem::chem-translate ${reading} ${compiling} --emit=${kind} --allow-unused-flags
        -o ${folder}/${file} --depfile=${folder}/${file}.d --depfile-style=ninja
      DEPENDS Chem::chem-translate ${inputs}
      DEPFILE ${folder}/${file}.d
      WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
      VERBATIM)
    target_sources(${target} PRIVATE ${folder}/${file})
  endforeach()

  set_target_properties(${target} PROPERTIES
    LINKER_LANGUAGE ${language}
    POSITION_INDEPENDENT_CODE ON
    Fortran_FORMAT FREE
    Fortran_MODULE_DIRECTORY ${folder})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${folder}>)
  target_link_libraries(${target} PRIVATE m)
  if(ARG_OPENMP)
    find_package(OpenMP REQUIRED COMPONENTS ${language})
    target_link_libraries(${target} PRIVATE OpenMP::OpenMP_${language})
  endif()
endfunction()

# chem_add_kpp_host(<target> <mechanism> [THEN <command>...] [NAME <root>] ...)
#
# Writes KPP's <root>_*.F90 into the current binary folder, where the host's own
# targets find them by name, and runs <command> there. The targets that compile
# them link <target>. The other arguments are those of chem_add_mechanism.
function(chem_add_kpp_host target mechanism)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "OPENMP" "NAME;FROM;TRIPLE" "WITH;CPU;OPTIONS;THEN")
  if(NOT DEFINED ARG_NAME)
    cmake_path(GET mechanism STEM LAST_ONLY ARG_NAME)
    string(MAKE_C_IDENTIFIER ${ARG_NAME} ARG_NAME)
  endif()
  _chem_read_arguments(chem_add_kpp_host ${mechanism})

  set(library ${CMAKE_CURRENT_BINARY_DIR}/lib${ARG_NAME}_chem.a)
  set(sources "")
  set(written "")
  foreach(part Precision Parameters Global Monitor Initialize Rates Function JacobianSP
      Jacobian LinearAlgebra Util Integrator Model)
    set(file ${ARG_NAME}_${part}.F90)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${file}
        AND NOT CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_CURRENT_BINARY_DIR)
      message(FATAL_ERROR "chem_add_kpp_host: ${CMAKE_CURRENT_SOURCE_DIR}/${file} would be "
        "compiled in place of Chem's; remove the files that KPP wrote")
    endif()
    list(APPEND sources ${CMAKE_CURRENT_BINARY_DIR}/${file})
    list(APPEND written ${target}.chem/${file})
  endforeach()
  set(then "")
  if(DEFINED ARG_THEN)
    set(then COMMAND ${ARG_THEN})
  endif()

  # The library gets its name last, so a step that fails is run again. That name
  # also leaves lib<root>.a free for a target of the host's.
  add_custom_command(OUTPUT ${library} ${sources}
    COMMAND Chem::chem-translate ${reading} ${compiling} --emit=kpp-host -o ${target}.chem
      --depfile=${target}.d --depfile-target=${library} --depfile-style=ninja
    COMMAND ${CMAKE_COMMAND} -E copy ${written} .
    ${then}
    COMMAND ${CMAKE_COMMAND} -E rename ${target}.chem/lib${ARG_NAME}.a ${library}
    DEPENDS Chem::chem-translate ${inputs}
    DEPFILE ${CMAKE_CURRENT_BINARY_DIR}/${target}.d
    WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
    COMMENT "Generating KPP's modules for ${ARG_NAME}"
    VERBATIM)
  # Without this, Make would run the command once for each target that uses it.
  add_custom_target(${target}_generate DEPENDS ${library})
  add_library(${target} INTERFACE)
  add_dependencies(${target} ${target}_generate)
  target_link_libraries(${target} INTERFACE ${library} m)
  # Inline code includes files that lie beside the mechanism.
  list(GET inputs 0 main)
  cmake_path(GET main PARENT_PATH home)
  target_include_directories(${target} INTERFACE ${home})
  if(ARG_OPENMP)
    find_package(OpenMP REQUIRED COMPONENTS Fortran)
    target_link_libraries(${target} INTERFACE OpenMP::OpenMP_Fortran)
  endif()
endfunction()

cmake_policy(POP)
