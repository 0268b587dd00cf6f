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

# chem_add_mechanism(<target> <mechanism> [NAME <prefix>] [FROM <format>]
#   [WITH <file>...] [TRIPLE <triple>] [CPU <cpu>...] [OPENMP] [OPTIONS <flag>...])
#
# Adds a static library with the compiled mechanism, its header <prefix>.h and,
# if Fortran is enabled, its module <prefix>_mechanism.
function(chem_add_mechanism target mechanism)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "OPENMP" "NAME;FROM;TRIPLE" "WITH;CPU;OPTIONS")
  if(DEFINED ARG_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "chem_add_mechanism: unknown argument '${ARG_UNPARSED_ARGUMENTS}'")
  endif()
  if(DEFINED ARG_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "chem_add_mechanism: ${ARG_KEYWORDS_MISSING_VALUES} needs a value")
  endif()
  foreach(candidate CXX C Fortran)
    if(CMAKE_${candidate}_COMPILER_LOADED)
      set(language ${candidate})
    endif()
  endforeach()
  if(NOT CMAKE_${language}_COMPILER_LOADED)
    message(FATAL_ERROR "chem_add_mechanism: enable C, CXX or Fortran first")
  endif()
  if(CMAKE_CROSSCOMPILING AND NOT DEFINED ARG_TRIPLE)
    message(FATAL_ERROR "chem_add_mechanism: give the TRIPLE when cross-compiling")
  endif()
  if(NOT DEFINED ARG_NAME)
    string(MAKE_C_IDENTIFIER ${target} ARG_NAME)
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
      COMMAND Chem::chem-translate ${reading} ${compiling} --emit=${kind}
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

cmake_policy(POP)
