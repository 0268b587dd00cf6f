//===- RateForm.h - Rates as sums of standard terms -------------*- C++ -*-===//
//
// A format with a fixed set of rate laws must recognise them however the source
// spelled them. So every value is multiplied out into one normal form.
//
//===----------------------------------------------------------------------===//

#ifndef CHEM_LIB_EXPORT_FORMATS_RATEFORM_H
#define CHEM_LIB_EXPORT_FORMATS_RATEFORM_H

#include "chem/Dialect/ChemOps.h"

namespace chem {

/// `a (T/300)^b exp(c/T + d/T^3) M^air P^pressure`, with T in K and P in Pa.
struct PowerLaw {
  double a = 1, b = 0, c = 0, d = 0, air = 0, pressure = 0;

  PowerLaw operator*(const PowerLaw &other) const;
  PowerLaw operator/(const PowerLaw &other) const;
  bool operator==(const PowerLaw &other) const = default;

  /// Whether the two differ in `a` alone.
  bool isLike(PowerLaw other) const {
    other.a = a;
    return other == *this;
  }
  bool isConstant() const { return isLike({}); }
  /// Whether only `a`, `b`, `c` and the air count.
  bool isArrhenius() const { return d == 0 && pressure == 0; }
};

/// The factor `broadening^(1 / (1 + (log10(r) / width)^2)) / (1 + r)`, which
/// turns a low-pressure limit into a fall-off curve.
struct Saturation {
  PowerLaw ratio;
  double broadening = 1, width = 1;
};

/// The product of a power law, a saturation, and values that are neither.
struct RateTerm {
  PowerLaw law;
  std::optional<Saturation> saturation;
  llvm::SmallVector<mlir::Value, 1> factors;

  bool isPowerLaw() const { return !saturation && factors.empty(); }
  /// Whether this is a fall-off curve whose limits are Arrhenius laws, and
  /// whose ratio of limits is proportional to the air.
  bool isFalloff() const {
    return saturation && law.isArrhenius() && saturation->ratio.isArrhenius() &&
           saturation->ratio.air == 1 && law.a > 0;
  }
  PowerLaw getHighLimit() const { return law / saturation->ratio; }
};

/// A sum of at least one term.
using RateForm = llvm::SmallVector<RateTerm, 1>;

/// The form of each `f64` value of a mechanism. A value that has no other form
/// is its own only factor, and so is a sum of concentrations.
class RateForms {
public:
  explicit RateForms(MechanismOp mechanism);

  RateForm get(mlir::Value value) const;
  /// The value as one power law, if it is one.
  std::optional<PowerLaw> getPowerLaw(mlir::Value value) const;

  /// Splits a sum into terms of which each has one factor, the concentration of
  /// a species. Fails on any other value.
  std::optional<RateForm> getWeightedSum(mlir::Value sum) const;

private:
  std::optional<RateForm> analyze(mlir::Operation *op) const;
  std::optional<RateForm> analyzeFalloff(FalloffOp op) const;
  std::optional<RateForm> analyzeProduct(mlir::Value x, mlir::Value y) const;
  std::optional<Saturation> matchBroadening(mlir::Value value) const;
  std::optional<double> getNumber(mlir::Value value) const;

  llvm::DenseMap<mlir::Value, RateForm> forms;
  /// The values that depend on a concentration.
  llvm::DenseSet<mlir::Value> stateful;
};

/// Prints a parameter without the noise that multiplying out leaves in its last
/// bits: `2.8e-11` for 2.8000000000000003e-11.
std::string formatParameter(double value);

} // namespace chem

#endif // CHEM_LIB_EXPORT_FORMATS_RATEFORM_H
