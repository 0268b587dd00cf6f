//===- RunCells.cpp - Solves or evaluates a file of cells -----------------===//

#include "chem/Run/RunCells.h"

#include "chem/Run/Warnings.h"
#include "chem/Support/Escape.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Output.h"

#include "llvm/Support/FileSystem.h"

#include <cmath>

using namespace mlir;
using namespace chem;

namespace {
class Runner {
public:
  Runner(const Engine &engine, const Layout &layout, CellsReader &reader,
         const CellsTask &task, raw_ostream &os);
  FailureOr<size_t> run();

private:
  LogicalResult integrate();
  void writeResult(size_t cell, StringRef status);
  LogicalResult evaluate();
  std::vector<std::string> getHeader() const;
  LogicalResult check(int status);
  void reportFailure(size_t cell, const Twine &reason);
  void warnOfSuspectCell(size_t cell, ArrayRef<double> start,
                         int negativeCoefficient);
  llvm::Expected<std::string> saveCell(size_t cell);
  void writeNumbers(ArrayRef<double> numbers) {
    llvm::interleave(
        numbers, os, [&](double number) { os << formatNumber(number); }, ",");
  }

  const Engine &engine;
  const Layout &layout;
  CellsReader &reader;
  const CellsTask &task;
  raw_ostream &os;
  CellBatch batch{layout, reader.hasRamps()};
  /// The columns of numbers that come from the engine.
  std::vector<std::string> columns;
  /// For each cell, the integrated rates and then the mean concentrations.
  std::vector<double> integrals;
  size_t integralCount = task.integratesRates
                             ? layout.reactions.size() + layout.integratedCount
                             : 0;
  size_t cellsBefore = 0, failureCount = 0, promotedCount = 0;
  chem_options options = task.options;
  int32_t driverError = 0;
  /// Each of these is said once, of the first cell that has it.
  bool hasWarnedOfAtol = false;
  llvm::DenseSet<int> negativeCoefficients;
};

constexpr size_t reportedFailures = 20;
} // namespace

Runner::Runner(const Engine &engine, const Layout &layout, CellsReader &reader,
               const CellsTask &task, raw_ostream &os)
    : engine(engine), layout(layout), reader(reader), task(task), os(os) {
  if (task.kind != CellsTask::Coefficients && task.kind != CellsTask::Fluxes) {
    for (unsigned i = 0; i < layout.integratedCount; ++i)
      columns.push_back(std::string("CONC.") + engine.name(CHEM_VARIABLES, i));
    return;
  }
  for (size_t i = 1; i <= layout.reactions.size(); ++i)
    columns.push_back((task.kind == CellsTask::Fluxes ? "R" : "K.") +
                      std::to_string(i));
}

LogicalResult Runner::check(int status) {
  if (status == CHEM_OK || status == CHEM_CELLS_FAILED)
    return success();
  return emitError(UnknownLoc::get(layout.mechanism->getContext()))
         << "the solver refused the call: "
         << describeRefusal(status, driverError);
}

/// Returns the path.
llvm::Expected<std::string> Runner::saveCell(size_t cell) {
  std::string stem =
      task.replayStem + "cell" + std::to_string(cellsBefore + cell + 1);
  // Claims a name that no file has.
  std::string path = stem + ".csv";
  std::error_code code;
  for (unsigned attempt = 2;; ++attempt) {
    llvm::raw_fd_ostream claim(path, code, llvm::sys::fs::CD_CreateNew);
    if (code != std::errc::file_exists)
      break;
    path = stem + "-" + std::to_string(attempt) + ".csv";
  }
  if (code)
    return llvm::createFileError(path, code);
  auto write = [&](raw_ostream &file) {
    reader.write(batch, cell, file);
    return success();
  };
  if (llvm::Error error = writeOutputs({{path, write}}, /*inputs=*/{}))
    return joinErrors(std::move(error),
                      llvm::errorCodeToError(llvm::sys::fs::remove(path)));
  return path;
}

void Runner::reportFailure(size_t cell, const Twine &reason) {
  if (++failureCount > reportedFailures)
    return;
  Location loc = reader.getLoc(cell);
  std::string unusable = reader.findUnusable(batch, cell);
  emitError(loc) << "cell " << cellsBefore + cell + 1 << " failed: " << reason
                 << (unusable.empty() ? "" : "; " + unusable);
  if (llvm::Expected<std::string> path = saveCell(cell))
    emitRemark(loc) << "to solve it alone, give --cells=" << *path;
  else
    emitWarning(loc) << "cannot save the cell: " << toString(path.takeError());
}

void Runner::warnOfSuspectCell(size_t cell, ArrayRef<double> start,
                               int negativeCoefficient) {
  auto warn = [&](StringRef text) {
    emitWarning(reader.getLoc(cell))
        << "in cell " << cellsBefore + cell + 1 << " " << text;
  };
  if (negativeCoefficient >= 0 &&
      negativeCoefficients.insert(negativeCoefficient).second)
    warn(describeNegativeCoefficient(layout.getLabel(negativeCoefficient),
                                     layout.reactions[negativeCoefficient]));
  if (hasWarnedOfAtol)
    return;
  SmallVector<double> peaks;
  for (auto [before, after] :
       llvm::zip(start.take_front(layout.variableCount),
                 batch.get(CellBatch::Concentrations, cell)))
    peaks.push_back(std::max(std::abs(before), std::abs(after)));
  if (std::optional<std::string> text = checkAbsoluteTolerance(
          peaks, task.options, MechanismOp(layout.mechanism).getUnit())) {
    warn(*text);
    hasWarnedOfAtol = true;
  }
}

void Runner::writeResult(size_t cell, StringRef status) {
  if (const Derivatives *derivatives = task.derivatives) {
    for (auto [row, name] : llvm::enumerate(derivatives->rows)) {
      os << cellsBefore + cell + 1 << ',' << escapeCsv(name) << ',';
      writeNumbers(derivatives->getRow(cell, row));
      os << ',' << status << '\n';
    }
    return;
  }
  std::vector<double> numbers =
      batch.get(CellBatch::Concentrations, cell).take_front(columns.size());
  llvm::append_range(
      numbers, ArrayRef(integrals).slice(cell * integralCount, integralCount));
  numbers.push_back(batch.get(CellBatch::Step, cell).front());
  writeNumbers(numbers);
  os << ',' << status << '\n';
}

LogicalResult Runner::integrate() {
  std::vector<int32_t> statuses(batch.size()), blamed(batch.size()),
      negative(batch.size());
  chem_statistics statistics{.size = sizeof(chem_statistics),
                             .status = statuses.data(),
                             .blamed_species = blamed.data(),
                             .negative_coefficient = negative.data()};
  integrals.resize(batch.size() * integralCount);
  if (!integrals.empty()) {
    statistics.integrated_rates = {integrals.data(), int64_t(integralCount), 1};
    statistics.mean_concentrations = statistics.integrated_rates;
    statistics.mean_concentrations.data += layout.reactions.size();
  }
  chem_cells cells = batch.describe();
  std::vector<double> &concentrations = batch.get(CellBatch::Concentrations),
                      &steps = batch.get(CellBatch::Step);
  const std::vector<double> firstConcentrations = concentrations,
                            firstSteps = steps;
  for (unsigned round = 0; round < task.repeat; ++round) {
    llvm::copy(firstConcentrations, concentrations.begin());
    llvm::copy(firstSteps, steps.begin());
    if (failed(check(task.derivatives
                         ? task.derivatives->integrate(cells, task.seconds,
                                                       options, &statistics)
                         : engine.integrate(&cells, task.seconds, &options,
                                            &statistics))))
      return failure();
  }

  promotedCount += statistics.promoted_cells;

  for (size_t cell = 0; cell < batch.size(); ++cell) {
    std::string status = getStatusName(statuses[cell]);
    writeResult(cell, status);
    if (statuses[cell] != CHEM_BAD_INPUT)
      warnOfSuspectCell(cell,
                        ArrayRef(firstConcentrations)
                            .drop_front(cell * layout.species.size()),
                        negative[cell]);
    if (statuses[cell] == CHEM_OK)
      continue;
    if (blamed[cell] >= 0)
      reportFailure(cell, status + "; species '" +
                              engine.name(CHEM_VARIABLES, blamed[cell]) +
                              "' is most to blame");
    else
      reportFailure(cell, status);
  }
  return success();
}

LogicalResult Runner::evaluate() {
  Engine::Evaluator evaluator =
      task.kind == CellsTask::Coefficients ? engine.coefficients
      : task.kind == CellsTask::Fluxes     ? engine.fluxes
      : task.kind == CellsTask::Tendencies ? engine.tendencies
                                           : engine.reactivities;
  std::vector<double> results(batch.size() * columns.size());
  chem_cells cells = batch.describe();
  chem_array array{results.data(), int64_t(columns.size()), 1};
  for (unsigned round = 0; round < task.repeat; ++round)
    if (failed(check(evaluator(&cells, &array, &options))))
      return failure();

  for (size_t cell = 0; cell < batch.size(); ++cell) {
    ArrayRef<double> row =
        ArrayRef(results).slice(cell * columns.size(), columns.size());
    writeNumbers(row);
    os << '\n';
    const double *bad =
        llvm::find_if(row, [](double x) { return !std::isfinite(x); });
    if (bad != row.end())
      reportFailure(cell, "'" + columns[bad - row.begin()] + "' is " +
                              formatNumber(*bad));
  }
  return success();
}

std::vector<std::string> Runner::getHeader() const {
  if (task.derivatives) {
    std::vector<std::string> header = task.derivatives->getHeader();
    header.insert(header.begin(), "cell");
    header.emplace_back("STATUS");
    return header;
  }
  std::vector<std::string> header = columns;
  if (task.integratesRates) {
    for (size_t n = 1; n <= layout.reactions.size(); ++n)
      header.push_back("IRR." + std::to_string(n));
    for (unsigned i = 0; i < layout.integratedCount; ++i)
      header.push_back(std::string("MEAN.") + engine.name(CHEM_VARIABLES, i));
  }
  if (task.kind == CellsTask::Integrate)
    llvm::append_values(header, "STEP", "STATUS");
  return header;
}

FailureOr<size_t> Runner::run() {
  options.driver_error = &driverError;
  llvm::interleave(
      getHeader(), os, [&](StringRef name) { os << escapeCsv(name); }, ",");
  os << '\n';

  // Enough cells that few lanes idle at a batch's end, in bounded memory.
  size_t batchBytes = engine.device ? 1 << 30 : 32 << 20;
  size_t batchCells = engine.device ? 1 << 20 : 8192;
  size_t cellBytes =
      batch.getBytesPerCell() + sizeof(double) * integralCount +
      (task.derivatives ? task.derivatives->getBytesPerCell() : 0);
  size_t limit = std::clamp<size_t>(batchBytes / cellBytes,
                                    task.derivatives ? 16 : 64, batchCells);
  for (;; cellsBefore += batch.size()) {
    if (failed(reader.read(batch, limit)))
      return failure();
    if (batch.size() == 0)
      break;
    if (failed(task.kind == CellsTask::Integrate ? integrate() : evaluate()))
      return failure();
  }
  if (promotedCount > 0)
    emitRemark(UnknownLoc::get(layout.mechanism->getContext()))
        << promotedCount << " of " << cellsBefore
        << " cells needed double precision";
  if (failureCount > reportedFailures)
    emitError(UnknownLoc::get(layout.mechanism->getContext()))
        << failureCount << " of " << cellsBefore << " cells failed";
  return failureCount;
}

FailureOr<size_t> chem::runCells(const Engine &engine, const Layout &layout,
                                 CellsReader &reader, const CellsTask &task,
                                 raw_ostream &os) {
  return Runner(engine, layout, reader, task, os).run();
}
