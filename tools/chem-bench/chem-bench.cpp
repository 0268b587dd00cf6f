//===- chem-bench.cpp - Measures the solver on any mechanism and cells ----===//
//
// docs/performance.md explains the output.
//
//===----------------------------------------------------------------------===//

#include "Profile.h"
#include "chem/Dialect/Units.h"
#include "chem/Driver/Flags.h"
#include "chem/Run/Derivatives.h"
#include "chem/Support/InitTool.h"

#include "llvm/Support/FormatVariadic.h"

#include <chrono>
#include <cmath>
#include <numeric>

using namespace mlir;
using namespace chem;
using llvm::formatv;
using llvm::outs;
namespace cl = llvm::cl;

namespace {
struct Flags {
  MechanismFlags mechanism;
  SolverFlags solver;
  Flag<std::string> cells{"cells", "csv", "The cells, a row each",
                          cl::Required};
  Flag<double> time{"time", "seconds", "Integrate for this long", cl::Required};
  Flag<unsigned> minCells{"min-cells", "count",
                          "Repeat the cells up to this many", cl::init(1024)};
  Flag<unsigned> rounds{"rounds", "count",
                        "Timings of which to take the median", cl::init(9)};
  Flag<std::string> gpu{"gpu", "name",
                        "Compare a GPU of this kind with one core"};
  Flag<bool> sweep{"sweep", "",
                   "Write work and precision for all methods, as CSV"};
  Flag<bool> derivatives{"derivatives", "",
                         "Time the tangent, the adjoint and integrated rates"};
};

using Work = std::function<void()>;

class Benchmark {
public:
  Benchmark(const Flags &flags, const Engine &engine, const Layout &layout,
            CellBatch cells, chem_options options)
      : flags(flags), engine(engine), layout(layout), start(std::move(cells)),
        batch(start), options(options), accepted(start.size()),
        rejected(start.size()) {}

  /// Solves the cells tightly, for errors to be measured against.
  void solveReference();
  void reportSolver();
  void reportCoefficients(const Engine &scalar);
  void reportDevice(const Engine &gpu);
  void reportDerivatives(const Engine &extended, const CellsReader &reader);
  void sweep();

  /// The first status of a call that was not `CHEM_OK`.
  int status = CHEM_OK;

private:
  void check(int outcome) { status = status == CHEM_OK ? outcome : status; }
  void restart();
  void integrate(const chem_options &with);
  void integrateOneByOne();
  /// Microseconds for a cell. The jobs take turns, so that noise hits all
  /// alike.
  std::vector<double> time(ArrayRef<Work> jobs);
  /// The median and the 99th percentile, over cells, of the RMS relative error.
  std::pair<double, double> getErrors();
  /// Nine rounds give a share to about 1 % of the whole.
  std::map<std::string, double> getShares(const Engine &which,
                                          const Work &job) const {
    return profile(which, /*minSamples=*/size_t(400) * flags.rounds, job);
  }
  double perCell(ArrayRef<int32_t> counts) const {
    return std::accumulate(counts.begin(), counts.end(), 0.0) / start.size();
  }

  const Flags &flags;
  const Engine &engine;
  const Layout &layout;
  CellBatch start, batch;
  chem_options options;
  std::vector<int32_t> accepted, rejected;
  int64_t laneSteps = 0;
  std::vector<double> reference;
  double molecule =
      getOneMoleculePerCm3(MechanismOp(layout.mechanism).getUnit());
};
} // namespace

static double getQuantile(std::vector<double> values, double share) {
  llvm::sort(values);
  return values[std::min<size_t>(share * values.size(), values.size() - 1)];
}

void Benchmark::restart() {
  for (CellBatch::Part part : {CellBatch::Concentrations, CellBatch::Step})
    batch.get(part) = start.get(part);
}

void Benchmark::integrate(const chem_options &with) {
  restart();
  chem_cells cells = batch.describe();
  chem_statistics statistics{.size = sizeof(chem_statistics),
                             .accepted_steps = accepted.data(),
                             .rejected_steps = rejected.data()};
  check(engine.integrate(&cells, flags.time, &with, &statistics));
  laneSteps = statistics.lane_steps;
}

void Benchmark::integrateOneByOne() {
  restart();
  chem_cells cells = batch.describe();
  cells.count = 1;
  for (size_t cell = 0; cell < batch.size(); ++cell) {
    check(engine.integrate(&cells, flags.time, &options, nullptr));
    for (chem_array *array :
         {&cells.concentrations, &cells.temperature, &cells.pressure,
          &cells.air, &cells.zenith, &cells.inputs, &cells.host_coefficients,
          &cells.step})
      if (array->data)
        array->data += array->cell_stride;
  }
}

std::vector<double> Benchmark::time(ArrayRef<Work> jobs) {
  std::vector<std::vector<double>> times(jobs.size());
  // The first round only touches the memory.
  for (unsigned round = 0; round <= flags.rounds; ++round) {
    for (auto [job, results] : llvm::zip(jobs, times)) {
      auto before = std::chrono::steady_clock::now();
      job();
      std::chrono::duration<double, std::micro> took =
          std::chrono::steady_clock::now() - before;
      if (round > 0)
        results.push_back(took.count() / start.size());
    }
  }
  std::vector<double> medians;
  for (const std::vector<double> &results : times)
    medians.push_back(getQuantile(results, 0.5));
  return medians;
}

void Benchmark::solveReference() {
  integrate({.size = sizeof(chem_options),
             .method = CHEM_RODAS4,
             .rtol = 1e-8,
             .atol = 1e-3 * molecule});
  reference = batch.get(CellBatch::Concentrations);
}

std::pair<double, double> Benchmark::getErrors() {
  std::vector<double> errors;
  for (size_t cell = 0; cell < batch.size(); ++cell) {
    ArrayRef<double> got = batch.get(CellBatch::Concentrations, cell);
    double sum = 0, count = 0;
    for (unsigned i = 0; i < layout.variableCount; ++i) {
      double wanted = reference[cell * got.size() + i];
      if (std::abs(wanted) > 1e4 * molecule) {
        sum += std::pow(got[i] / wanted - 1, 2);
        ++count;
      }
    }
    errors.push_back(std::sqrt(sum / std::max(count, 1.0)));
  }
  return {getQuantile(errors, 0.5), getQuantile(errors, 0.99)};
}

void Benchmark::reportSolver() {
  chem_options threaded = options;
  threaded.threads = flags.solver.threads.isGiven() ? flags.solver.threads : 2;
  std::vector<double> times =
      time({[&] { integrateOneByOne(); }, [&] { integrate(threaded); },
            [&] { integrate(options); }});
  auto [median, worst] = getErrors();
  double tries = perCell(accepted) + perCell(rejected);
  outs()
      << formatv("cells                 {0}\n", start.size())
      << formatv("integration           {0:f2} us/cell\n", times[2])
      << formatv("  on {0} threads        {1:f2} us/cell, {2:f2}x\n",
                 threaded.threads, times[1], times[2] / times[1])
      << formatv("  one cell a call     {0:f2} us/cell\n", times[0])
      << formatv(
             "steps                 {0:f2} a cell, {1:f2} of them rejected\n",
             tries, perCell(rejected))
      << formatv("busy lanes            {0:P1}\n",
                 tries * start.size() / laneSteps)
      << formatv(
             "error                 median {0:e1}, 99th percentile {1:e1}\n",
             median, worst)
      << "time by function\n";
  for (const auto &[name, share] :
       getShares(engine, [&] { integrate(options); }))
    if (share >= 0.005)
      outs() << formatv("  {0,-32} {1,6:P1} {2,9:f2} us/cell\n", name, share,
                        share * times[2]);
}

void Benchmark::reportDevice(const Engine &gpu) {
  chem_options opened = options;
  opened.device = gpu.device;
  auto integrateOnDevice = [&] {
    restart();
    chem_cells cells = batch.describe();
    check(gpu.integrate(&cells, flags.time, &opened, nullptr));
  };
  std::vector<double> times =
      time({[&] { integrate(options); }, integrateOnDevice});
  auto [median, worst] = getErrors();
  outs() << formatv("one core              {0:f3} us/cell\n", times[0])
         << formatv("GPU, with copies      {0:f3} us/cell, {1:f2}x\n", times[1],
                    times[0] / times[1])
         << formatv(
                "its error             median {0:e1}, 99th percentile {1:e1}\n",
                median, worst);
}

void Benchmark::reportCoefficients(const Engine &scalar) {
  // A block that stays in the cache, as a host's does.
  constexpr int64_t blockSize = 32;
  restart();
  chem_cells cells = batch.describe();
  cells.count = std::min(cells.count, blockSize);
  int64_t count = layout.reactions.size();
  std::vector<double> results(count * cells.count);
  auto repeat = [&](const Engine &which, chem_array array) -> Work {
    return [&, array] {
      for (size_t done = 0; done < start.size(); done += cells.count)
        check(which.coefficients(&cells, &array, &options));
    };
  };
  chem_array byCell{results.data(), count, 1},
      byRate{results.data(), 1, cells.count};
  std::array<Work, 4> jobs{repeat(engine, byCell), repeat(scalar, byCell),
                           repeat(engine, byRate), repeat(scalar, byRate)};
  std::vector<double> times = time(jobs);

  // The solver runs only the arithmetic, which leaves its results in place.
  auto getArithmeticShare = [&](const Engine &which, const Work &job) {
    double share = 0;
    for (const auto &[name, part] : getShares(which, job))
      if (name == "outside" || StringRef(name).starts_with("kernel."))
        share += part;
    return share;
  };
  auto report = [](StringRef what, double ours, double theirs) {
    outs() << formatv(
        "  {0,-24} {1,6:f2} us/cell, {2:f1}x scalar code with libm\n", what,
        ours, theirs / ours);
  };
  outs() << "rate coefficients\n";
  double ours = times[0] * getArithmeticShare(engine, jobs[0]);
  report("arithmetic alone", ours,
         times[1] * getArithmeticShare(scalar, jobs[1]));
  report("written cell by cell", times[0], times[1]);
  report("written rate by rate", times[2], times[3]);
}

/// Against the object that has none of them.
void Benchmark::reportDerivatives(const Engine &extended,
                                  const CellsReader &reader) {
  constexpr size_t several = 8;
  std::vector<std::string> scales;
  for (size_t n = 0; n < several; ++n)
    scales.push_back("LNK." + std::to_string(n % layout.reactions.size() + 1));
  std::array all{Derivatives::ofParameters(scales.front(), extended, layout),
                 Derivatives::ofParameters(scales, extended, layout),
                 Derivatives::ofSpecies({extended.name(CHEM_VARIABLES, 0)},
                                        extended, layout, reader)};
  int64_t count = layout.reactions.size();
  std::vector<double> rates(count * start.size());
  chem_statistics statistics{.size = sizeof(chem_statistics),
                             .integrated_rates = {rates.data(), count, 1}};
  std::vector<Work> jobs{
      [&] { integrate(options); },
      [&] {
        restart();
        chem_cells cells = batch.describe();
        check(extended.integrate(&cells, flags.time, &options, &statistics));
      }};
  for (std::optional<Derivatives> &each : all)
    jobs.emplace_back([&] {
      restart();
      check(each->integrate(batch.describe(), flags.time, options, nullptr));
    });
  std::vector<double> times = time(jobs);
  constexpr StringLiteral names[] = {"integration", "with integrated rates",
                                     "with 1 direction", "with 8 directions",
                                     "with a gradient"};
  for (auto [name, took] : llvm::zip(names, times))
    outs() << formatv("{0,-21} {1,9:f2} us/cell, {2:f2} solves\n", name, took,
                      took / times[0]);
}

void Benchmark::sweep() {
  outs() << "method,rtol,us_per_cell,steps,median_error,p99_error\n";
  for (int64_t method = CHEM_ROS2; method < std::ssize(getMethods());
       ++method) {
    for (double rtol : {3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4}) {
      chem_options with = options;
      with.method = method;
      with.rtol = rtol;
      double took = time({[&] { integrate(with); }})[0];
      auto [median, worst] = getErrors();
      outs() << formatv("{0},{1:e0},{2:f2},{3:f2},{4:e2},{5:e2}\n",
                        getMethods()[method].name, rtol, took,
                        perCell(accepted) + perCell(rejected), median, worst);
    }
  }
}

static LogicalResult run(Flags &flags, Session &session) {
  if (flags.rounds == 0)
    return session.error() << "--rounds must be at least 1";
  if (flags.sweep)
    warnOfUnusedFlags({flags.solver.method, flags.solver.rtol,
                       flags.solver.threads, flags.derivatives, flags.gpu},
                      "on --sweep", session);
  else if (flags.derivatives)
    warnOfUnusedFlags({flags.solver.threads, flags.gpu}, "on --derivatives",
                      session);
  OwningOpRef<ModuleOp> module = session.read(flags.mechanism);
  MechanismOp mechanism = module ? getOnlyMechanism(*module) : nullptr;
  if (!mechanism)
    return failure();
  Layout layout(mechanism);
  session.addInput(flags.cells);
  std::optional<chem_options> options =
      flags.solver.getOptions(layout, session);
  std::optional<CellsReader> reader = CellsReader::open(flags.cells, layout);
  if (!options || !reader)
    return failure();
  if (reader->hasRamps())
    return session.error() << "chem-bench takes no 'END.' columns";
  CellBatch cells(layout);
  if (failed(reader->read(cells, SIZE_MAX)))
    return failure();
  size_t distinct = cells.size();
  if (distinct == 0)
    return session.error() << "'" << flags.cells << "' has no cells";
  cells.resize(std::max<size_t>(distinct, flags.minCells));
  for (size_t cell = distinct; cell < cells.size(); ++cell)
    for (unsigned part = 0; part < CellBatch::PartCount; ++part)
      llvm::copy(cells.get(CellBatch::Part(part), cell - distinct),
                 cells.get(CellBatch::Part(part), cell).begin());

  std::unique_ptr<Engine> engine = flags.solver.load(*module);
  std::unique_ptr<Engine> scalar = Engine::load(
      *module,
      {.optimize = false, .callsLibm = true, .vectorize = {.width = 1}},
      getDefaultCacheFolder());
  if (!engine || !scalar)
    return failure();
  options->threads = 1;
  Benchmark benchmark(flags, *engine, layout, std::move(cells), *options);
  benchmark.solveReference();
  if (flags.sweep) {
    benchmark.sweep();
  } else if (flags.derivatives) {
    if (layout.reactions.empty() || layout.integratedCount == 0)
      return session.error() << "the mechanism has nothing to differentiate";
    std::unique_ptr<Engine> extended = flags.solver.load(
        *module, /*gpu=*/"",
        {.tangent = true, .adjoint = true, .integratedRates = true});
    if (!extended)
      return failure();
    benchmark.reportDerivatives(*extended, *reader);
  } else if (flags.gpu.isGiven()) {
    std::unique_ptr<Engine> gpu = flags.solver.load(*module, flags.gpu);
    if (!gpu)
      return failure();
    benchmark.reportDevice(*gpu);
  } else {
    benchmark.reportSolver();
    benchmark.reportCoefficients(*scalar);
  }
  if (benchmark.status != CHEM_OK)
    return session.error() << "the figures are void: "
                           << getStatusName(benchmark.status);
  return success();
}

int main(int argc, char **argv) {
  InitTool init(argc, argv);
  Flags flags;
  parseFlags(argc, argv, "Measures Chem's solver\n");
  Session session;
  return failed(run(flags, session));
}
