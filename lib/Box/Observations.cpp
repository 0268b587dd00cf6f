//===- Observations.cpp - A signal from a column of a file ----------------===//

#include "Date.h"
#include "SignalReader.h"

#include "chem/Run/Csv.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include <cmath>

using namespace mlir;
using namespace chem;
using namespace chem::box;

static bool isTimeHeading(StringRef heading) {
  return splitHeading(heading).first.equals_insensitive("time");
}

static bool isDateHeading(StringRef heading) {
  return llvm::is_contained(
      {"date", "datetime", "date_time", "date time", "timestamp"},
      splitHeading(heading).first.lower());
}

/// The seconds from the start. `offset` is for a date that names no zone.
std::optional<double> SignalReader::readDate(StringRef text, int offset,
                                             Location loc) {
  std::optional<Date> date = Date::parse(text);
  if (!date || !date->exists())
    fail(loc, "expected a date such as 2024-06-21 06:00, or a unit in the "
              "heading such as 'time [h]', but found '" +
                  text + "'");
  else if (!scenario.start)
    fail(loc, "a table with dates needs the scenario's 'start'");
  return hasFailed ? std::nullopt
                   : std::optional(date->getUnixTime(offset) -
                                   scenario.start->unixTime);
}

/// An instrument's readings scatter about 0. A fill value such as -999 lies far
/// below that.
void SignalReader::clipNoise(Signal &signal, ArrayRef<Location> locs) {
  constexpr double greatestShare = 0.1;
  size_t count = llvm::count_if(signal.values, [](double x) { return x < 0; });
  if (count == 0)
    return;
  auto [least, greatest] = std::ranges::minmax_element(signal.values);
  Location loc = locs[least - signal.values.begin()];
  if (-*least > greatestShare * *greatest)
    return fail(loc, "this value cannot be negative, and is too far below 0 to "
                     "be noise; write a gap as NaN");
  emitWarning(loc) << count << (count == 1 ? " reading is" : " readings are")
                   << " slightly negative, and taken as 0";
  for (double &value : signal.values)
    value = std::max(value, 0.0);
}

void SignalReader::readColumn(const Node &node, Signal &signal,
                              const Meaning &meaning) {
  std::string file = getPath(require(node, "file"));
  const Node &wanted = require(node, "column");
  StringRef name = getText(wanted);
  if (hasFailed)
    return;
  scenario.dataFiles.push_back(file);
  auto isWanted = [&](StringRef heading) {
    return heading == name || splitHeading(heading).first == name;
  };
  std::optional<CsvReader> csv = CsvReader::open(
      file, context,
      [&](StringRef heading) {
        return isTimeHeading(heading) || isDateHeading(heading) ||
               isWanted(heading);
      },
      /*leastColumns=*/2);
  if (hasFailed = !csv; hasFailed)
    return;

  const CsvReader::Row &header = csv->getHeader();
  bool hasExactName = llvm::any_of(header, [&](const CsvReader::Field &field) {
    return field.text == name;
  });
  std::optional<size_t> timeColumn, dateColumn, column;
  SmallVector<StringRef> names;
  for (auto [index, field] : llvm::enumerate(header)) {
    names.push_back(splitHeading(field.text).first);
    if (!dateColumn && isDateHeading(field.text))
      dateColumn = index;
    if ((isTimeHeading(field.text) ||
         (hasExactName ? field.text == name : isWanted(field.text))) &&
        std::exchange(isTimeHeading(field.text) ? timeColumn : column, index))
      fail(csv->getLoc(field), "column '" + names.back() + "' is there twice");
  }
  if (!column)
    return fail(getLoc(wanted), "'" + file + "' has no column '" + name + "'" +
                                    suggestName(name, names));
  // pandas gives an index of dates no name.
  if (!timeColumn && !dateColumn && header[0].text.empty())
    dateColumn = 0;
  if (!timeColumn && !(timeColumn = std::exchange(dateColumn, std::nullopt)))
    return fail(csv->getLoc(header[0]), "no column is named 'time' or 'date'");

  StringRef timeUnit = splitHeading(header[*timeColumn].text).second;
  bool isInUtc = timeUnit.equals_insensitive("UTC"),
       hasDates = isInUtc || timeUnit.empty();
  int offset = isInUtc || !scenario.start ? 0 : scenario.start->offset;
  Scale timeScale = hasDates
                        ? Scale()
                        : getScale(timeUnit, csv->getLoc(header[*timeColumn]),
                                   Dimension::Time);

  StringRef heading = header[*column].text, unit = splitHeading(heading).second;
  // As in `J(4)`, a parenthesis may be a part of the name.
  if (hasExactName && heading.ends_with(")") &&
      !Scale::parse(unit, meaning.dimension, /*molarMass=*/1))
    unit = "";
  const Node *stated = node.find("unit");
  Scale scale = stated ? getScale(getText(*stated), getLoc(*stated), meaning)
                       : getScale(unit, getLoc(wanted), meaning);
  if (stated && !unit.empty() && !Scale::isSameUnit(getText(*stated), unit))
    fail(getLoc(*stated),
         "the file says that this column is in '" + unit + "'");
  signal.unit = scale.amount;

  bool mayHaveNoise = llvm::is_contained(
      {Dimension::Concentration, Dimension::Frequency, Dimension::Emission},
      meaning.dimension);
  std::vector<Location> locs;
  for (CsvReader::Row row; !hasFailed;) {
    if (hasFailed = failed(csv->readRow(row)); hasFailed || row.empty())
      break;
    // A gap in the observations, which the rows on either side bridge.
    if (CsvReader::isGap(row[*column].text))
      continue;
    const CsvReader::Field &when = row[*timeColumn];
    if (hasDates && parseNumber(when.text))
      return void(
          getScale("", csv->getLoc(header[*timeColumn]), Dimension::Time));
    bool isSplit = dateColumn && !Date::parse(when.text);
    std::optional<double> time =
        hasDates ? readDate(isSplit ? row[*dateColumn].text + " " + when.text
                                    : when.text,
                            offset, csv->getLoc(when))
                 : csv->getNumber(row, *timeColumn);
    std::optional<double> value = time ? csv->getNumber(row, *column) : time;
    if (hasFailed = !value; hasFailed)
      return;
    addTime(signal, timeScale.apply(*time), csv->getLoc(when));
    addValue(signal, scale.apply(*value),
             locs.emplace_back(csv->getLoc(row[*column])),
             mayHaveNoise ? Dimension::Input : meaning.dimension);
  }
  if (mayHaveNoise && !hasFailed)
    clipNoise(signal, locs);
}
