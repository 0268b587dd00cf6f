//===- Equation.h - A reaction as a chemist writes it -----------*- C++ -*-===//

#ifndef CHEM_ANALYSIS_EQUATION_H
#define CHEM_ANALYSIS_EQUATION_H

#include "chem/Dialect/ChemOps.h"

namespace chem {

using SpeciesSpeller = llvm::function_ref<std::string(SpeciesOp)>;

/// `2 NO - 0.11 PAR`, or nothing. Numbers have all their digits unless `digits`
/// is given, and species their own names unless `spell` is.
std::string formatSum(llvm::ArrayRef<Term> terms, SpeciesSpeller spell = {},
                      int digits = 0);

/// `2 NO + O2 -> 2 NO2`, with `hv` if it is a photolysis.
std::string formatEquation(ReactionOp reaction, llvm::StringRef arrow,
                           SpeciesSpeller spell);

/// The same for messages, with rounded numbers and `none` for an empty side.
std::string formatEquation(ReactionOp reaction);

} // namespace chem

#endif // CHEM_ANALYSIS_EQUATION_H
