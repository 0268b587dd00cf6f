//===- Polynomial.h - Builds a polynomial -----------------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_POLYNOMIAL_H
#define CHEM_LIB_CONVERSION_POLYNOMIAL_H

#include "chem/Dialect/Arithmetic.h"

namespace chem {

/// `coefficients[0] + coefficients[1] x + ...`, given `x` and its square. The
/// even and the odd terms are summed apart, which halves the chain of
/// latencies.
Real evaluatePolynomial(Real x, Real square,
                        llvm::ArrayRef<double> coefficients);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_POLYNOMIAL_H
