add_custom_target(ChemGenerated)

# Runs mlir-tblgen on `source`; the result is <build>/`output`.
function(chem_tablegen source output)
  string(MAKE_C_IDENTIFIER ${output} name)
  set(path ${PROJECT_BINARY_DIR}/${output})
  get_filename_component(folder ${path} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  list(TRANSFORM MLIR_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)
  add_custom_command(OUTPUT ${path} DEPFILE ${name}.d DEPENDS ${source}
    COMMAND mlir-tblgen ${ARGN} ${includes} -I${CMAKE_CURRENT_SOURCE_DIR}
      ${CMAKE_CURRENT_SOURCE_DIR}/${source} --write-if-changed -o ${path}
      -d ${CMAKE_CURRENT_BINARY_DIR}/${name}.d)
  add_custom_target(${name} DEPENDS ${path})
  add_dependencies(ChemGenerated ${name})
endfunction()

set(dialect include/chem/Dialect)
chem_tablegen(ChemDialect.td ${dialect}/ChemDialect.h.inc -gen-dialect-decls)
chem_tablegen(ChemDialect.td ${dialect}/ChemDialect.cpp.inc -gen-dialect-defs)
chem_tablegen(ChemTypes.td ${dialect}/ChemEnums.h.inc -gen-enum-decls)
chem_tablegen(ChemTypes.td ${dialect}/ChemEnums.cpp.inc -gen-enum-defs)
chem_tablegen(ChemTypes.td ${dialect}/ChemTypes.h.inc -gen-typedef-decls -typedefs-dialect=chem)
chem_tablegen(ChemTypes.td ${dialect}/ChemTypes.cpp.inc -gen-typedef-defs -typedefs-dialect=chem)
chem_tablegen(ChemTypes.td ${dialect}/ChemAttributes.h.inc -gen-attrdef-decls -attrdefs-dialect=chem)
chem_tablegen(ChemTypes.td ${dialect}/ChemAttributes.cpp.inc -gen-attrdef-defs -attrdefs-dialect=chem)
chem_tablegen(ChemInterfaces.td ${dialect}/ChemInterfaces.h.inc -gen-op-interface-decls)
chem_tablegen(ChemInterfaces.td ${dialect}/ChemInterfaces.cpp.inc -gen-op-interface-defs)
chem_tablegen(ChemOps.td ${dialect}/ChemOps.h.inc -gen-op-decls)
chem_tablegen(ChemOps.td ${dialect}/ChemOps.cpp.inc -gen-op-defs)
chem_tablegen(ChemOps.td reference/dialect.md -gen-dialect-doc -dialect=chem)

foreach(Name Kernel Solver)
  string(TOLOWER ${Name} name)
  set(stem include/chem/${Name}/${Name})
  chem_tablegen(${Name}Ops.td ${stem}Dialect.h.inc -gen-dialect-decls -dialect=${name})
  chem_tablegen(${Name}Ops.td ${stem}Dialect.cpp.inc -gen-dialect-defs -dialect=${name})
  chem_tablegen(${Name}Ops.td ${stem}Ops.h.inc -gen-op-decls)
  chem_tablegen(${Name}Ops.td ${stem}Ops.cpp.inc -gen-op-defs)
  chem_tablegen(${Name}Ops.td reference/${name}-dialect.md -gen-dialect-doc -dialect=${name})
endforeach()
set(stem include/chem/Kernel/KernelTypes)
chem_tablegen(KernelOps.td ${stem}.h.inc -gen-typedef-decls -typedefs-dialect=kernel)
chem_tablegen(KernelOps.td ${stem}.cpp.inc -gen-typedef-defs -typedefs-dialect=kernel)

foreach(group Transforms Kernel Solver Conversion GPU Pipeline)
  chem_tablegen(${group}.td include/chem/${group}/Passes.h.inc -gen-pass-decls -name ${group})
  string(TOLOWER ${group} page)
  chem_tablegen(${group}.td reference/${page}.md -gen-pass-doc)
endforeach()

# The generated pages are checked in, so that they can be read without a build.
add_custom_target(reference
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_BINARY_DIR}/reference
    ${PROJECT_SOURCE_DIR}/docs/reference)
add_dependencies(reference ChemGenerated)
