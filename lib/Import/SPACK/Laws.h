//===- Laws.h - SPACK's kinetic laws ----------------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_SPACK_LAWS_H
#define CHEM_LIB_IMPORT_SPACK_LAWS_H

#include "../Interpreter/Interpreter.h"

namespace chem::import::spack {

/// The laws by their keywords; `SPEC -2` of the set `cb05` is `SPEC2_cb05`, and
/// `TB O2` is `TB_O2`. They need `T`, `P`, `M`, `W` and `Z` to be defined.
ArrayRef<Law> getLaws();

} // namespace chem::import::spack

#endif // CHEM_LIB_IMPORT_SPACK_LAWS_H
