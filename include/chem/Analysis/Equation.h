//===- Equation.h - A reaction as a chemist writes it -----------*- C++ -*-===//

#ifndef CHEM_ANALYSIS_EQUATION_H
#define CHEM_ANALYSIS_EQUATION_H

#include "chem/Dialect/ChemOps.h"

namespace chem {

/// `2 NO + O2 -> 2 NO2`
std::string formatEquation(ReactionOp reaction);

} // namespace chem

#endif // CHEM_ANALYSIS_EQUATION_H
