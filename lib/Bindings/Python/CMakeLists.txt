# The package `chem`. A wheel's build brings its own Python. Any other uses the
# virtual environment that tools/scripts/setup makes, and leaves the package in
# build/python.
if(NOT Python_EXECUTABLE AND EXISTS ${PROJECT_BINARY_DIR}/venv/bin/python)
  set(Python_EXECUTABLE ${PROJECT_BINARY_DIR}/venv/bin/python)
endif()
find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_package(nanobind CONFIG QUIET)
endif()
if(NOT nanobind_FOUND)
  if(SKBUILD)
    message(FATAL_ERROR "The wheel needs Python's headers and nanobind")
  endif()
  message(STATUS "Not building the Python package: it needs Python's headers and nanobind")
  return()
endif()
set_property(GLOBAL PROPERTY CHEM_PYTHON ${Python_EXECUTABLE})

# nanobind's flags differ from those of the precompiled header.
set(CMAKE_UNITY_BUILD OFF)
nanobind_add_module(ChemPython NB_SUPPRESS_WARNINGS NOMINSIZE Box.cpp Native.cpp)
target_link_libraries(ChemPython PRIVATE ChemBox ChemSession)
set(package ${PROJECT_BINARY_DIR}/python/chem)
set_target_properties(ChemPython PROPERTIES
  OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package})

file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/chem chem/*.py*)
foreach(file ${files} py.typed)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/chem/${file} ${package}/${file}
    SYMBOLIC COPY_ON_ERROR)
endforeach()

if(SKBUILD)
  install(TARGETS ChemPython LIBRARY DESTINATION chem COMPONENT Python)
endif()
