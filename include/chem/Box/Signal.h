//===- Signal.h - Quantities with units, as functions of time ---*- C++ -*-===//

#ifndef CHEM_BOX_SIGNAL_H
#define CHEM_BOX_SIGNAL_H

#include "chem/Dialect/ChemOps.h"

#include <array>
#include <functional>
#include <vector>

namespace chem::box {

/// A unit of concentration.
struct AmountUnit {
  llvm::StringRef name;
  /// The spelling that the CF conventions want.
  llvm::StringRef udunits;
  /// In mol/mol for a mixing ratio, and otherwise in molecules/cm3.
  double size;
  bool isMixingRatio;

  /// Returns null if there is no such unit.
  static const AmountUnit *find(llvm::StringRef name);
  static const AmountUnit &get(ConcentrationUnit unit);

  bool needsAirFor(const AmountUnit &other) const {
    return isMixingRatio != other.isMixingRatio;
  }

  /// Converts a `double` or a `Real`. `air` is in molecules/cm3.
  template <typename Number>
  Number convert(Number value, const AmountUnit &to, Number air) const {
    Number scaled = value * (size / to.size);
    if (!needsAirFor(to))
      return scaled;
    return isMixingRatio ? scaled * air : scaled / air;
  }
};

enum class Dimension {
  Time,
  Frequency,
  Temperature,
  Pressure,
  Angle,
  Concentration,
  Emission,
  /// Whatever the mechanism takes, or a concentration.
  Input,
  Humidity,
  Height,
  Velocity,
  /// A concentration times a velocity.
  Flux,
  /// A pure number that is not negative.
  Factor
};

/// Takes a number to seconds, kelvin, pascals, degrees, metres or `amount`.
struct Scale {
  double factor = 1, offset = 0;
  const AmountUnit *amount = nullptr;

  /// Returns nothing if `unit` is not one of the dimension's. A mass counts
  /// only for a species with a `molarMass`, in g/mol.
  static std::optional<Scale>
  parse(llvm::StringRef unit, Dimension dimension,
        std::optional<double> molarMass = std::nullopt);
  /// Whether two units differ only in their spelling.
  static bool isSameUnit(llvm::StringRef left, llvm::StringRef right);
  /// The dimension's units, for messages.
  static llvm::StringRef listUnits(Dimension dimension);

  double apply(double number) const { return number * factor + offset; }
};

/// A signal from some time until `end`, as a cubic in the time since then.
struct Piece {
  std::array<double, 4> coefficients;
  double end;
};

/// A quantity that is known for the whole run. Times are in seconds.
struct Signal {
  enum Kind {
    /// `values` at the rising `times`: each held, or joined by straight lines.
    Steps,
    Lines,
    /// The cosine of the solar zenith angle. `values` are the latitude, the
    /// longitude, and the Unix time at time 0.
    SolarCosine,
    /// KPP's `SUN`. The one value is the time of day at time 0. Its pieces are
    /// the fraction of daytime that has passed, and 0 by night.
    KppSun,
    /// `l cos(z)^m exp(-n / cos(z))` by day; `values` are l, m and n. It has no
    /// pieces of its own, since it follows the zenith angle z.
    Sunlit,
    /// The MCM's `zenith`: z in radians, kept above the horizon. It has no
    /// pieces either.
    McmZenith,
    /// The vapour that the scenario's humidity gives; without a `unit`, its
    /// share of the air's mass. It has no pieces.
    Water
  };
  Kind kind = Steps;
  std::vector<double> times, values;
  /// If positive, the table repeats after this long.
  double period = 0;
  /// Null unless it is a concentration, or one per second.
  const AmountUnit *unit = nullptr;

  /// Whether it is a photolysis that the scenario's scale applies to.
  bool isScaledLight = false;
  /// The axis of the sweep whose factors multiply it, if one's do.
  std::optional<unsigned> axis;
  /// Another program's formula for a `SolarCosine`, which may jump at `times`.
  /// It gives the value at a time as seen from a second one, within the piece.
  std::function<double(double, double)> formula;

  static Signal getConstant(double value) { return {Steps, {0}, {value}}; }

  /// How many of a piece's coefficients can differ from zero.
  unsigned getTermCount() const {
    return kind == Steps ? 1 : kind == SolarCosine ? 4 : 2;
  }
  /// The least and the greatest value that a piece is meant to have.
  std::pair<double, double> getRange() const;
  /// About how many pieces a run of this length has.
  double countPieces(double duration) const;
  Piece getPiece(double time) const;
  /// Where the signal jumps, the value after the jump.
  double at(double time) const { return getPiece(time).coefficients[0]; }
};

} // namespace chem::box

#endif // CHEM_BOX_SIGNAL_H
