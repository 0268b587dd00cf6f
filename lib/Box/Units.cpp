//===- Units.cpp - Units as people write them -----------------------------===//

#include "chem/Box/Signal.h"

#include "chem/Dialect/Units.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Regex.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

/// In lower case and ASCII, with `/` for negative powers: `µg m-3` is `ug/m3`.
static std::string normalize(StringRef unit) {
  std::string text = unit.trim().lower();
  for (auto [written, plain] : {std::pair<StringRef, StringRef>{"µ", "u"},
                                {"μ", "u"},
                                {"³", "3"},
                                {"¹", "1"},
                                {"⁻", "-"},
                                {"°", "deg"},
                                {"^", ""}})
    text = llvm::join(llvm::split(text, written), plain);
  llvm::Regex inverse("[ .*]*([a-z]+)-([1-3])");
  for (SmallVector<StringRef> parts; inverse.match(text, &parts);)
    text = inverse.sub(parts[2] == "1" ? "/\\1" : "/\\1\\2", text);
  llvm::erase(text, ' ');
  return text;
}

const AmountUnit *AmountUnit::find(StringRef name) {
  static constexpr AmountUnit units[] = {
      {"molecules/cm3", "cm-3", 1, false},
      {"mol/m3", "mol m-3", avogadroConstant / 1e6, false},
      {"mol/mol", "1", 1, true},
      {"ppm", "1e-6", 1e-6, true},
      {"ppb", "1e-9", 1e-9, true},
      {"ppt", "1e-12", 1e-12, true}};
  std::string plain = normalize(name);
  name = llvm::StringSwitch<StringRef>(plain)
             .Cases({"molecule/cm3", "molec/cm3", "#/cm3", "1/cm3", "/cm3"},
                    "molecules/cm3")
             .Cases({"ppmv", "umol/mol"}, "ppm")
             .Cases({"ppbv", "nmol/mol"}, "ppb")
             .Cases({"pptv", "pmol/mol"}, "ppt")
             .Default(plain);
  const AmountUnit *found = llvm::find_if(
      units, [&](const AmountUnit &unit) { return unit.name == name; });
  return found == std::end(units) ? nullptr : found;
}

const AmountUnit &AmountUnit::get(ConcentrationUnit unit) {
  return *find(stringifyConcentrationUnit(unit));
}

std::optional<Scale> Scale::parse(StringRef written, Dimension dimension,
                                  std::optional<double> molarMass) {
  std::string plain = normalize(written);
  StringRef unit = plain;
  using Choice = llvm::StringSwitch<std::optional<Scale>>;
  switch (dimension) {
  case Dimension::Time:
    return Choice(unit)
        .Cases({"s", "sec", "second", "seconds"}, Scale{1})
        .Cases({"min", "minute", "minutes"}, Scale{60})
        .Cases({"h", "hr", "hrs", "hour", "hours"}, Scale{3600})
        .Cases({"d", "day", "days"}, Scale{86400})
        .Default(std::nullopt);
  case Dimension::Temperature:
    return Choice(unit)
        .Cases({"k", "kelvin"}, Scale{})
        .Cases({"degc", "c", "celsius"}, Scale{1, 273.15})
        .Default(std::nullopt);
  case Dimension::Pressure:
    return Choice(unit)
        .Case("pa", Scale{})
        .Cases({"hpa", "mbar", "mb"}, Scale{100})
        .Case("kpa", Scale{1e3})
        .Case("bar", Scale{1e5})
        .Case("torr", Scale{101325 / 760.0})
        .Case("atm", Scale{101325})
        .Default(std::nullopt);
  case Dimension::Angle:
    return Choice(unit)
        .Cases({"degrees", "degree", "deg"}, Scale{})
        .Cases({"radians", "radian", "rad"}, Scale{1 / radiansPerDegree})
        .Default(std::nullopt);
  case Dimension::Factor:
    return Choice(unit).Case("", Scale{}).Default(std::nullopt);
  case Dimension::Humidity:
    return Choice(unit)
        .Cases({"%", "percent"}, Scale{0.01})
        .Default(std::nullopt);
  case Dimension::Height:
    return Choice(unit)
        .Case("mm", Scale{1e-3})
        .Case("cm", Scale{1e-2})
        .Case("m", Scale{1})
        .Case("km", Scale{1e3})
        .Default(std::nullopt);
  case Dimension::Velocity: {
    auto [above, below] = unit.rsplit('/');
    std::optional<Scale> length = parse(above, Dimension::Height),
                         time = parse(below, Dimension::Time);
    return length && time ? std::optional(Scale{length->factor / time->factor})
                          : std::nullopt;
  }
  case Dimension::Flux: {
    // An amount per area is a concentration times a height.
    auto [amount, rest] = unit.split('/');
    auto [area, time] = rest.split('/');
    double factor = area == "cm2" ? 0.01 : 1;
    for (auto [name, moles] :
         {std::pair{"mmol", 1e-3}, {"umol", 1e-6}, {"nmol", 1e-9}})
      if (amount == name)
        std::tie(amount, factor) = std::pair("mol", factor * moles);
    std::optional<Scale> scale;
    if (area.consume_back("2"))
      scale = parse((amount + "/" + area + "3/" + time).str(),
                    Dimension::Emission, molarMass);
    if (scale)
      scale->factor *= factor;
    return scale;
  }
  case Dimension::Input:
    if (unit.empty())
      return Scale{};
    [[fallthrough]];
  case Dimension::Concentration:
    if (const AmountUnit *amount = AmountUnit::find(unit))
      return Scale{.amount = amount};
    for (auto [name, grams] :
         {std::pair{"mg/m3", 1e-3}, {"ug/m3", 1e-6}, {"ng/m3", 1e-9}})
      if (unit == name && molarMass)
        return Scale{grams / *molarMass, 0, AmountUnit::find("mol/m3")};
    return std::nullopt;
  case Dimension::Frequency:
  case Dimension::Emission:
    auto [above, below] = unit.rsplit('/');
    std::optional<Scale> time = parse(below, Dimension::Time);
    std::optional<Scale> amount =
        parse(above, Dimension::Concentration, molarMass);
    if (!time ||
        (dimension == Dimension::Emission ? !amount
                                          : !above.empty() && above != "1"))
      return std::nullopt;
    return Scale{amount.value_or(Scale()).factor / time->factor, 0,
                 amount.value_or(Scale()).amount};
  }
  llvm_unreachable("every dimension has a case");
}

bool Scale::isSameUnit(StringRef left, StringRef right) {
  const AmountUnit *amount = AmountUnit::find(left);
  return normalize(left) == normalize(right) ||
         (amount && amount == AmountUnit::find(right));
}

StringRef Scale::listUnits(Dimension dimension) {
  constexpr StringRef lists[] = {
      "s, min, h or d",
      "1/s, 1/min, 1/h or 1/d",
      "K or degC",
      "Pa, hPa, mbar, kPa, bar, atm or Torr",
      "degrees or radians",
      "ppm, ppb, ppt, mol/mol, molecules/cm3, mol/m3 or ug/m3",
      "a concentration over a time, such as ppb/h or molecules/cm3/s",
      "none, the mechanism's own for it, or a concentration",
      "%",
      "m or km",
      "cm/s or m/s",
      "molecules/cm2/s, nmol/m2/s, ug/m2/h or the like",
      "no unit"};
  return lists[unsigned(dimension)];
}
