//===- Numbers.cpp - Numbers as text --------------------------------------===//

#include "chem/Support/Numbers.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/raw_ostream.h"

#include <array>
#include <charconv>
#include <cmath>

std::string chem::formatNumber(double value) {
  std::array<char, 32> text;
  // Digits alone are an integer to Fortran, JSON and pandas, and overflow
  // there.
  bool needsExponent =
      std::abs(value) > INT32_MAX && value == std::trunc(value);
  std::to_chars_result written =
      needsExponent ? std::to_chars(text.begin(), text.end(), value,
                                    std::chars_format::scientific)
                    : std::to_chars(text.begin(), text.end(), value);
  return {text.data(), written.ptr};
}

std::optional<double> chem::parseNumber(llvm::StringRef text) {
  if (text.consume_front("+") && text.starts_with("-"))
    return std::nullopt;
  llvm::SmallString<32> digits(text);
  for (char &c : digits)
    if (c == 'd' || c == 'D')
      c = 'e';
  double value = 0;
  auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  if (error != std::errc() || end != digits.end())
    return std::nullopt;
  return value;
}

std::string chem::formatRounded(double value, int digits) {
  std::string text;
  llvm::raw_string_ostream(text) << llvm::format("%.*g", digits, value + 0.0);
  return text;
}
