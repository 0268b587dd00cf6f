//===- Laws.h - SPACK's kinetic laws ----------------------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_SPACK_LAWS_H
#define CHEM_LIB_IMPORT_SPACK_LAWS_H

#include "../Interpreter/Interpreter.h"

namespace chem::import::spack {

/// The laws by their keywords; `SPEC -2` of the set `cb05` is `SPEC2_cb05`, and
/// `TB O2` is `TB_O2`. SSH-aerosol 2.0's `EXTRA 93 21` is `EXTRA93_21`. They
/// need `T`, `P`, `M`, `W`, `XLW` and `Z` to be defined.
ArrayRef<Law> getLaws();

/// Returns null if there is none.
const Law *findLaw(const Twine &name);

} // namespace chem::import::spack

#endif // CHEM_LIB_IMPORT_SPACK_LAWS_H
