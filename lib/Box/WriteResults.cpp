//===- WriteResults.cpp - A run as CSV and NetCDF -------------------------===//

#include "chem/Box/Model.h"
#include "chem/Dialect/Units.h"
#include "chem/Run/Csv.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"
#include "chem/Version.h"

#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Support/Error.h"

#include <NetcdfLibrary.h>
#include <netcdf.h>
#include <netcdf_mem.h>

using namespace mlir;
using namespace chem;
using namespace chem::box;

static void writeText(const Twine &name, raw_ostream &os) {
  os << ',' << escapeCsv(name.str());
}

static void writeSweepHeadings(const Scenario &scenario, raw_ostream &os) {
  for (const Axis &axis : scenario.sweep)
    writeText("SWEEP." + axis.family.name + " [" + axis.unit->name + "]", os);
}

static void writeSweptValues(const Scenario &scenario, size_t box,
                             raw_ostream &os) {
  for (unsigned axis = 0; axis < scenario.sweep.size(); ++axis)
    os << ',' << formatNumber(scenario.getSweptValue(box, axis));
}

void box::writeSeriesCsv(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  std::vector<Results::Condition> conditions = results.getConditions();
  os << "time [s]";
  writeSweepHeadings(scenario, os);
  for (const Results::Condition &condition : conditions)
    os << ",ENV." << stringifyQuantity(condition.quantity) << " ["
       << getUnit(condition.quantity, ConcentrationUnit::MoleculesPerCm3)
       << ']';
  for (const Family &family : scenario.outputs)
    writeText("CONC." + family.name + " [" + scenario.unit->name + "]", os);
  os << '\n';

  for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
    for (size_t time = 0; time < results.getTimeCount(); ++time) {
      os << formatNumber(results.getTime(time));
      writeSweptValues(scenario, box, os);
      for (const Results::Condition &condition : conditions)
        os << ',' << formatNumber(condition.values[time]);
      for (unsigned output = 0; output < scenario.outputs.size(); ++output)
        os << ','
           << formatNumber(results.get(box, time, output, *scenario.unit));
      os << '\n';
    }
  }
}

void box::writeBudgetCsv(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  os << "from [s],to [s]";
  writeSweepHeadings(scenario, os);
  os << ",species,process,equation,change [" << scenario.unit->name << "]\n";
  for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
    for (size_t time = 1; time < results.getTimeCount(); ++time) {
      for (auto [budget, family] : llvm::enumerate(scenario.budgets)) {
        std::vector<double> changes =
            results.getChanges(box, time, budget, *scenario.unit);
        for (auto [process, change] :
             llvm::zip(results.processes[budget], changes)) {
          if (change == 0)
            continue;
          os << formatNumber(results.getTime(time - 1)) << ','
             << formatNumber(results.getTime(time));
          writeSweptValues(scenario, box, os);
          writeText(family.name, os);
          writeText(process.label, os);
          writeText(process.equation, os);
          os << ',' << formatNumber(change) << '\n';
        }
      }
    }
  }
}

void box::writeSensitivityCsv(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  os << "result";
  writeSweepHeadings(scenario, os);
  os << ",kind,name,equation,sensitivity,change [" << scenario.unit->name
     << "]\n";
  for (size_t box = 0; box < scenario.getBoxCount(); ++box) {
    for (auto [index, target] : llvm::enumerate(scenario.targets)) {
      const Results::Sensitivity &own = results.getSensitivity(box, index);
      for (unsigned rank : own.rank()) {
        const Cause &cause = results.causes[rank];
        os << escapeCsv(target.name);
        writeSweptValues(scenario, box, os);
        for (StringRef text :
             {cause.kind, StringRef(cause.name), StringRef(cause.equation)})
          writeText(text, os);
        os << ','
           << (own.value ? formatNumber(own.changes[rank] / own.value) : "")
           << ',' << formatNumber(own.changes[rank]) << '\n';
      }
    }
  }
}

namespace {
/// Builds a file in memory. After an error, further calls do nothing.
class NetcdfFile {
public:
  NetcdfFile();

  /// Adds a dimension with its coordinate variable, and returns the variable.
  int addCoordinate(StringRef name, std::vector<double> values);
  /// The variable has the last `rank` dimensions.
  int addVariable(StringRef name, size_t rank, std::vector<double> values);
  void setText(int variable, const char *attribute, const Twine &text);
  llvm::Error finish(raw_ostream &os);

private:
  template <typename Function, typename... Arguments>
  void call(const char *symbol, Arguments... arguments);
  std::string claimName(StringRef name);

  std::string problem;
  llvm::sys::DynamicLibrary library;
  int file = -1;
  std::vector<int> dimensions;
  std::vector<std::pair<int, std::vector<double>>> data;
  llvm::StringMap<unsigned> nameCounts;
};
} // namespace

#define CALL(FUNCTION, ...) call<decltype(FUNCTION)>(#FUNCTION, __VA_ARGS__)

template <typename Function, typename... Arguments>
void NetcdfFile::call(const char *symbol, Arguments... arguments) {
  if (!problem.empty())
    return;
  auto *function =
      reinterpret_cast<Function *>(library.getAddressOfSymbol(symbol));
  auto *describe = reinterpret_cast<decltype(nc_strerror) *>(
      library.getAddressOfSymbol("nc_strerror"));
  if (!function || !describe)
    problem = std::string(CHEM_NETCDF_LIBRARY " lacks ") + symbol;
  else if (int status = function(arguments...); status != NC_NOERR)
    problem = describe(status);
}

NetcdfFile::NetcdfFile()
    : library(llvm::sys::DynamicLibrary::getPermanentLibrary(
          CHEM_NETCDF_LIBRARY, &problem)) {
  CALL(nc_create_mem, "box", NC_64BIT_OFFSET, 0, &file);
}

/// CF names are letters, digits and underscores, begin with a letter, and
/// differ by more than case.
std::string NetcdfFile::claimName(StringRef name) {
  std::string stem = name.take_front(200).str();
  std::ranges::replace_if(stem, std::not_fn(llvm::isAlnum), '_');
  if (stem.empty() || !llvm::isAlpha(stem[0]))
    stem.insert(0, "x");
  std::string result = stem;
  while (!nameCounts.try_emplace(StringRef(result).lower(), 1).second)
    result = stem + "_" + std::to_string(++nameCounts[StringRef(stem).lower()]);
  return result;
}

int NetcdfFile::addCoordinate(StringRef name, std::vector<double> values) {
  std::string unique = claimName(name);
  int variable = -1;
  CALL(nc_def_dim, file, unique.c_str(), values.size(),
       &dimensions.emplace_back());
  CALL(nc_def_var, file, unique.c_str(), NC_DOUBLE, 1, &dimensions.back(),
       &variable);
  data.emplace_back(variable, std::move(values));
  return variable;
}

int NetcdfFile::addVariable(StringRef name, size_t rank,
                            std::vector<double> values) {
  int variable = -1;
  CALL(nc_def_var, file, claimName(name).c_str(), NC_DOUBLE, rank,
       ArrayRef(dimensions).take_back(rank).data(), &variable);
  data.emplace_back(variable, std::move(values));
  return variable;
}

void NetcdfFile::setText(int variable, const char *attribute,
                         const Twine &text) {
  std::string value = text.str();
  CALL(nc_put_att_text, file, variable, attribute, value.size(), value.data());
}

llvm::Error NetcdfFile::finish(raw_ostream &os) {
  CALL(nc_enddef, file);
  for (auto &[variable, values] : data)
    CALL(nc_put_var_double, file, variable, values.data());
  NC_memio memory{};
  CALL(nc_close_memio, file, &memory);
  if (!problem.empty())
    return llvm::createStringError(problem);
  os.write(static_cast<const char *>(memory.memory), memory.size);
  std::free(memory.memory);
  return llvm::Error::success();
}

static void addTime(const Results &results, NetcdfFile &file) {
  std::vector<double> times;
  for (size_t time = 0; time < results.getTimeCount(); ++time)
    times.push_back(results.getTime(time));
  int variable = file.addCoordinate("time", times);
  file.setText(variable, "long_name", "time");
  const std::optional<Start> &start = results.scenario.start;
  if (!start)
    return file.setText(variable, "units", "s");
  file.setText(variable, "units",
               "seconds since " + start->date + " " + start->time + " " +
                   start->zone);
  file.setText(variable, "standard_name", "time");
  file.setText(variable, "calendar", "proleptic_gregorian");
  file.setText(variable, "axis", "T");
}

static void addConditions(const Results &results, NetcdfFile &file) {
  // By `Quantity`. CF has no name for the number density of air.
  constexpr std::pair<StringRef, StringRef> namesAndUnits[] = {
      {"air_temperature", "K"},
      {"air_pressure", "Pa"},
      {"number density of air", "cm-3"},
      {"solar_zenith_angle", "degree"}};
  for (auto &[quantity, values] : results.getConditions()) {
    auto [name, unit] = namesAndUnits[unsigned(quantity)];
    int variable = file.addVariable(stringifyQuantity(quantity), 1, values);
    file.setText(variable,
                 quantity == Quantity::Air ? "long_name" : "standard_name",
                 name);
    file.setText(variable, "units", unit);
  }
}

LogicalResult box::writeNetcdf(const Results &results, raw_ostream &os) {
  const Scenario &scenario = results.scenario;
  NetcdfFile file;
  file.setText(NC_GLOBAL, "Conventions", "CF-1.8");
  file.setText(NC_GLOBAL, "title",
               scenario.title.empty()
                   ? MechanismOp(scenario.mechanism).getName()
                   : scenario.title);
  file.setText(NC_GLOBAL, "source", "Chem " CHEM_VERSION " box model");

  for (const Axis &axis : scenario.sweep) {
    int variable =
        file.addCoordinate("initial_" + axis.family.name, axis.values);
    file.setText(variable, "long_name", "initial " + axis.family.name);
    file.setText(variable, "units", axis.unit->udunits);
  }
  addTime(results, file);
  addConditions(results, file);
  for (auto [output, family] : llvm::enumerate(scenario.outputs)) {
    std::vector<double> values;
    for (size_t box = 0; box < scenario.getBoxCount(); ++box)
      for (size_t time = 0; time < results.getTimeCount(); ++time)
        values.push_back(results.get(box, time, output, *scenario.unit));
    int variable = file.addVariable(family.name, scenario.sweep.size() + 1,
                                    std::move(values));
    file.setText(variable, "long_name", family.name);
    file.setText(variable, "units", scenario.unit->udunits);
  }

  if (llvm::Error error = file.finish(os))
    return emitError(UnknownLoc::get(scenario.loc.getContext()))
           << "cannot write NetCDF: " << toString(std::move(error));
  return success();
}
