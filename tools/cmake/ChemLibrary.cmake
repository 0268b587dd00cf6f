# How Chem's own libraries and programs are built.

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without this sloppiness ccache gives up on precompiled headers.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env
    CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
    CCACHE_DEPEND=1 ${CCACHE})
endif()

include_directories(${PROJECT_SOURCE_DIR}/include)
include_directories(SYSTEM ${LLVM_INCLUDE_DIRS} ${MLIR_INCLUDE_DIRS}
  ${PROJECT_BINARY_DIR}/include)
add_compile_options(-Wall -Wextra -Wno-unused-parameter
  -Wno-missing-field-initializers -fPIC -fno-semantic-interposition
  $<$<COMPILE_LANGUAGE:CXX>:-fvisibility-inlines-hidden>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
endif()

if(CHEM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,fuzzer-no-link
    -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(ChemPortable)

# Parsing MLIR's headers is most of a file's compile time, so every target
# shares one precompiled copy of them.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cpp CONTENT "")
add_library(ChemPrecompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
target_precompile_headers(ChemPrecompiled PRIVATE
  <llvm/ADT/MapVector.h> <llvm/ADT/StringExtras.h> <llvm/ADT/StringSet.h>
  <llvm/ADT/TypeSwitch.h> <llvm/Support/CommandLine.h>
  <llvm/Support/FormatVariadic.h> <llvm/Support/SourceMgr.h>
  <mlir/Dialect/Arith/IR/Arith.h> <mlir/Dialect/Func/IR/FuncOps.h>
  <mlir/Dialect/Math/IR/Math.h> <mlir/Dialect/MemRef/IR/MemRef.h>
  <mlir/Dialect/SCF/IR/SCF.h> <mlir/IR/BuiltinOps.h> <mlir/IR/Matchers.h>
  <mlir/Pass/Pass.h> <mlir/Pass/PassManager.h>
  <chem/Dialect/Arithmetic.h> <chem/Dialect/ChemOps.h>)
target_compile_options(ChemPrecompiled PRIVATE -fno-exceptions)
add_dependencies(ChemPrecompiled ChemGenerated)

function(chem_use_mlir target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_precompile_headers(${target} REUSE_FROM ChemPrecompiled)
  target_compile_options(${target} PRIVATE -fno-exceptions)
  target_link_libraries(${target} PUBLIC ChemDependencies)
  add_dependencies(${target} ChemGenerated)
  # The files of a folder use much the same templates. Compiled as one unit, they take a
  # third of the time. So they must not define the same name twice.
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    string(MAKE_C_IDENTIFIER "in_${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
# -fPIC above serves libraries and programs alike, as one header needs.
set_target_properties(ChemPrecompiled PROPERTIES POSITION_INDEPENDENT_CODE OFF)

# chem_library(<name> <source>... [LINK <library>...])
function(chem_library name)
  cmake_parse_arguments(ARG "" "" "LINK" ${ARGN})
  add_library(${name} STATIC ${ARG_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PUBLIC ${ARG_LINK})
  chem_use_mlir(${name})
endfunction()

# chem_program(<name> <source>... [LINK <library>...])
function(chem_program name)
  cmake_parse_arguments(ARG "" "" "LINK" ${ARGN})
  add_executable(${name} ${ARG_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PUBLIC ${ARG_LINK})
  chem_use_mlir(${name})
endfunction()

# chem_install_manual(<folder> [<option of install>...]) keeps the layout that its links need.
function(chem_install_manual folder)
  install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${folder} ${ARGN})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples
    DESTINATION ${folder} ${ARGN} PATTERN __pycache__ EXCLUDE)
endfunction()

# chem_embed(<target> <name> <folder> [<file>...]) gives the target chem::<name>, of the
# type EmbeddedFiles, with those files of the folder or else all of them.
function(chem_embed target name folder)
  get_filename_component(folder ${folder} ABSOLUTE)
  set(files ${ARGN})
  if(NOT files)
    file(GLOB_RECURSE files RELATIVE ${folder} CONFIGURE_DEPENDS ${folder}/*)
  endif()
  list(TRANSFORM files PREPEND ${folder}/ OUTPUT_VARIABLE paths)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  add_custom_command(OUTPUT ${output} DEPENDS ${paths} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} -DFOLDER=${folder} "-DFILES=${files}"
      -DOUTPUT=${output} -P ${PROJECT_SOURCE_DIR}/tools/cmake/Embed.cmake)
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endfunction()
