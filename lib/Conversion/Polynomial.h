//===- Polynomial.h - Builds a polynomial by Horner's rule ------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_POLYNOMIAL_H
#define CHEM_LIB_CONVERSION_POLYNOMIAL_H

#include "chem/Dialect/Arithmetic.h"

namespace chem {

/// `coefficients[0] + coefficients[1] x + ...`
Real evaluatePolynomial(Real x, llvm::ArrayRef<double> coefficients);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_POLYNOMIAL_H
