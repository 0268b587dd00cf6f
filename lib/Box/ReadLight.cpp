//===- ReadLight.cpp - The photolysis that a scenario computes ------------===//

#include "ScenarioReader.h"

#include "chem/Run/Csv.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

using namespace mlir;
using namespace chem;
using namespace chem::box;

std::map<std::string, Signal> SignalReader::getMcmLight() {
  // J(number) = l cos(z)^m exp(-n / cos(z)) under a clear sky, in the Master
  // Chemical Mechanism 3.3.1 (Saunders et al., 2003; Jenkin et al., 2015).
  static constexpr struct {
    int number;
    double l, m, n;
  } table[] = {{1, 6.073e-5, 1.743, 0.474},   {2, 4.775e-4, 0.298, 0.08},
               {3, 1.041e-5, 0.723, 0.279},   {4, 1.165e-2, 0.244, 0.267},
               {5, 2.485e-2, 0.168, 0.108},   {6, 1.747e-1, 0.155, 0.125},
               {7, 2.644e-3, 0.261, 0.288},   {8, 9.312e-7, 1.23, 0.307},
               {11, 4.642e-5, 0.762, 0.353},  {12, 6.853e-5, 0.477, 0.323},
               {13, 7.344e-6, 1.202, 0.417},  {14, 2.879e-5, 1.067, 0.358},
               {15, 2.792e-5, 0.805, 0.338},  {16, 1.675e-5, 0.805, 0.338},
               {17, 7.914e-5, 0.764, 0.364},  {18, 1.482e-6, 0.396, 0.298},
               {19, 1.482e-6, 0.396, 0.298},  {20, 7.600e-4, 0.396, 0.298},
               {21, 7.992e-7, 1.578, 0.271},  {22, 5.804e-6, 1.092, 0.377},
               {23, 2.4246e-6, 0.395, 0.296}, {24, 2.424e-6, 0.395, 0.296},
               {31, 6.845e-5, 0.13, 0.201},   {32, 1.032e-5, 0.13, 0.201},
               {33, 3.802e-5, 0.644, 0.312},  {34, 1.537e-4, 0.17, 0.208},
               {35, 3.326e-4, 0.148, 0.215},  {41, 7.649e-6, 0.682, 0.279},
               {51, 1.588e-6, 1.154, 0.318},  {52, 1.907e-6, 1.244, 0.335},
               {53, 2.485e-6, 1.196, 0.328},  {54, 4.095e-6, 1.111, 0.316},
               {55, 1.135e-5, 0.974, 0.309},  {56, 4.365e-5, 1.089, 0.323},
               {61, 7.537e-4, 0.499, 0.266}};
  std::map<std::string, Signal> light;
  for (auto [number, l, m, n] : table)
    light["J(" + std::to_string(number) + ")"] = {.kind = Signal::Sunlit,
                                                  .values = {l, m, n}};
  return light;
}

double Curve::at(double wavelength) const {
  size_t next = std::clamp<size_t>(llvm::upper_bound(wavelengths, wavelength) -
                                       wavelengths.begin(),
                                   1, wavelengths.size() - 1);
  return std::lerp(values[next - 1], values[next],
                   (wavelength - wavelengths[next - 1]) /
                       (wavelengths[next] - wavelengths[next - 1]));
}

/// A file with a column `wavelength`, and one other unless `column` names it.
Curve ScenarioReader::readCurve(const Node &node, StringRef unit) {
  if (node.kind == Node::Map)
    checkKeys(node, {"file", "column"});
  std::string file =
      getPath(node.kind == Node::Map ? require(node, "file") : node);
  if (hasFailed)
    return {};
  scenario.dataFiles.push_back(file);
  auto isWavelength = [](StringRef heading) {
    return splitHeading(heading).first.equals_insensitive("wavelength");
  };
  std::optional<CsvReader> csv =
      CsvReader::open(file, context, isWavelength, /*leastColumns=*/2);
  if (hasFailed = !csv; hasFailed)
    return {};
  const CsvReader::Row &header = csv->getHeader();
  auto names = llvm::map_to_vector(header, [](const CsvReader::Field &field) {
    return splitHeading(field.text).first;
  });
  size_t first = llvm::find_if(names, isWavelength) - names.begin(),
         column = first == 0;
  if (const Node *wanted = node.find("column")) {
    column = llvm::find(names, getText(*wanted)) - names.begin();
    if (column == names.size())
      fail(getLoc(*wanted), "'" + file + "' has no column '" + wanted->text +
                                "'" + suggestName(wanted->text, names));
  } else if (names.size() > 2) {
    fail(getLoc(node),
         "'" + file + "' has several columns; write {file: ..., column: ...}");
  }
  if (hasFailed)
    return {};
  for (auto [index, needed] :
       {std::pair<size_t, StringRef>(first, "nm"), {column, unit}})
    if (StringRef given = splitHeading(header[index].text).second;
        !given.empty() && !Scale::isSameUnit(given, needed))
      fail(csv->getLoc(header[index]),
           "this column must be in '" + needed + "'");

  Signal points;
  for (CsvReader::Row row; !hasFailed &&
                           !(hasFailed = failed(csv->readRow(row))) &&
                           !row.empty();) {
    std::optional<double> wavelength = csv->getNumber(row, first),
                          value = wavelength ? csv->getNumber(row, column)
                                             : wavelength;
    if (hasFailed = !value; hasFailed)
      break;
    if (!std::isfinite(*wavelength) ||
        (!points.times.empty() && *wavelength <= points.times.back()))
      fail(csv->getLoc(row[first]), "the wavelengths must rise");
    points.times.push_back(*wavelength);
    addValue(points, *value, csv->getLoc(row[column]), Dimension::Factor);
  }
  if (points.times.size() < 2)
    fail(getLoc(node), "'" + file + "' needs at least two wavelengths");
  return {points.times, points.values};
}

/// Integrates the flux times the cross section times the yield. Between corners
/// that is a cubic, for which Simpson's rule is exact.
void ScenarioReader::readSpectra(const Node &node) {
  Curve flux = readCurve(require(node, "spectrum"), "photons/cm2/s/nm");
  for (const Node &channel : getMap(require(node, "channels"))) {
    checkKeys(channel, {"cross-section", "yield"});
    getInput(channel.key, getKeyLoc(channel));
    Curve section = readCurve(require(channel, "cross-section"), "cm2");
    const Node &given = require(channel, "yield");
    if (hasFailed)
      return;
    double from =
               std::max(flux.wavelengths.front(), section.wavelengths.front()),
           to = std::min(flux.wavelengths.back(), section.wavelengths.back());
    if (from >= to)
      return fail(getKeyLoc(channel),
                  "this cross section and the spectrum share no wavelengths");
    std::optional<double> constant = parseNumber(given.text);
    if (constant && !(*constant >= 0 && std::isfinite(*constant)))
      fail(getLoc(given), "a yield cannot be negative");
    Curve yield = constant ? Curve{{from, to}, {*constant, *constant}}
                           : readCurve(given, "1");
    if (hasFailed)
      return;
    if (yield.wavelengths.front() > from || yield.wavelengths.back() < to)
      return fail(getLoc(given), "the yields must cover " + formatNumber(from) +
                                     " to " + formatNumber(to) + " nm");

    std::set<double> corners;
    for (const Curve *curve : {&flux, &section, &yield})
      for (double wavelength : curve->wavelengths)
        corners.insert(std::clamp(wavelength, from, to));
    auto at = [&](double x) {
      return flux.at(x) * section.at(x) * yield.at(x);
    };
    double sum = 0;
    for (auto [a, b] : llvm::zip(corners, llvm::drop_begin(corners)))
      sum += (b - a) / 6 * (at(a) + 4 * at((a + b) / 2) + at(b));
    computedLight[withoutBlanks(channel.key)] = Signal::getConstant(sum);
  }
}

/// What `inputs` gives, such as a measured frequency, comes first.
void ScenarioReader::readPhotolysis(const Node &node) {
  checkKeys(node, {"parameters", "spectrum", "channels", "scale", "scale-to"});
  if (const Node *parameters = node.find("parameters")) {
    getChoice(*parameters, {"mcm"});
    if (!scenario.zenith)
      fail(getLoc(*parameters),
           "following the sun needs 'place', or 'zenith' under 'conditions'");
    computedLight = getMcmLight();
  }
  if (node.find("spectrum") || node.find("channels") ||
      !node.find("parameters"))
    readSpectra(node);

  if (const Node *scale = node.find("scale"))
    scenario.lightScale = readSignal(*scale, Dimension::Factor);
  if (const Node *name = node.find("scale-to")) {
    auto computed = computedLight.find(withoutBlanks(getText(*name)));
    auto *measured = scenario.inputs.find(names.findInput(name->text));
    if (scenario.lightScale)
      return fail(getKeyLoc(*name), "give either 'scale' or 'scale-to'");
    if (computed == computedLight.end() || computed->second.values[0] <= 0 ||
        measured == scenario.inputs.end())
      return fail(getLoc(*name), "'" + name->text +
                                     "' must be both computed "
                                     "here and given under 'inputs'");
    measuredLight = measured->first;
    scenario.lightScale = measured->second;
    scenario.lightReference = computed->second;
  }
  for (auto &[name, signal] : computedLight) {
    signal.isScaledLight = true;
    if (Value input = names.findInput(name))
      scenario.inputs.try_emplace(input, signal);
  }
}
