//===- Numbers.h - Numbers as text ------------------------------*- C++ -*-===//

#ifndef CHEM_SUPPORT_NUMBERS_H
#define CHEM_SUPPORT_NUMBERS_H

#include "llvm/ADT/StringRef.h"

#include <optional>
#include <string>

namespace chem {

/// The shortest text that reads back as exactly `value`: `2`, `0.11`, `3e-12`.
/// A whole number that does not fit in 32 bits always has an exponent.
std::string formatNumber(double value);

/// `value` to so many significant digits, without trailing zeros.
std::string formatRounded(double value, int digits);

/// Reads all of `text` as a correctly rounded number. Takes a leading `+`,
/// Fortran's `D` exponent, `nan` and `inf`. A number too large for a double, or
/// too small to be told from zero, is refused.
std::optional<double> parseNumber(llvm::StringRef text);

} // namespace chem

#endif // CHEM_SUPPORT_NUMBERS_H
