//===- Native.cpp - An engine's entry points on NumPy arrays --------------===//
//
// The module `chem._native`. It takes arrays of (cell, item) as they lie, and
// checks every shape that memory safety rests on. The Python files beside it
// make the interface that users see.
//
//===----------------------------------------------------------------------===//

#include "Native.h"

#include "chem/Analysis/Equation.h"
#include "chem/Analysis/Layout.h"
#include "chem/Dialect/Units.h"
#include "chem/Driver/Session.h"
#include "chem/Run/Engine.h"
#include "chem/Support/Spelling.h"
#include "chem/Version.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/unique_ptr.h>

using namespace chem;
using namespace chem::python;
using namespace nb::literals;

namespace {
template <typename T>
using Matrix = nb::ndarray<T, nb::ndim<2>, nb::device::cpu>;
template <typename T>
using Vector = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// Of doubles or floats.
template <typename... Access>
using Reals = nb::ndarray<nb::ndim<2>, nb::device::cpu, Access...>;

/// Temperature, pressure, air, zenith, inputs and host coefficients.
using Conditions = std::array<std::optional<Reals<nb::ro>>, 6>;

/// Of (cell, vector, item).
template <typename T>
using Vectors = nb::ndarray<T, nb::ndim<3>, nb::device::cpu>;

/// What an integration is to do beside advancing the cells.
struct Request {
  /// The concentrations and the conditions at the end of the call.
  std::optional<Reals<nb::ro>> endConcentrations;
  std::optional<Conditions> endConditions;
  std::optional<Matrix<double>> integratedRates, meanConcentrations;
  std::optional<Vectors<const double>> seeds;
  std::optional<Vectors<double>> results;
  bool isAdjoint = false, errorControl = false;
  int64_t checkpoints = 0;
};

/// A mechanism's engine, and what only its IR could tell.
class Compiled {
public:
  Compiled(const Source &source, PipelineOptions options, bool useCache);

  std::vector<std::string> getTexts(chem_list list, bool units) const;
  void getPattern(const Vector<int32_t> &rows,
                  const Vector<int32_t> &columns) const;
  int evaluate(Engine::Evaluator evaluator, chem_list items,
               const Reals<nb::ro> &concentrations,
               const Conditions &conditions, const Matrix<double> &results,
               int64_t threads) const;
  /// Returns the status and the count of promoted cells.
  std::array<int64_t, 2> integrate(const Reals<> &concentrations,
                                   const Conditions &conditions, double seconds,
                                   const std::optional<Reals<>> &step,
                                   const Options &options,
                                   const std::array<Vector<int32_t>, 5> &counts,
                                   const std::array<Vector<double>, 2> &times,
                                   const Request &request) const;

  /// Null after errors.
  std::unique_ptr<Engine> engine;
  std::string diagnostics, unit;
  /// The mechanism in the chem dialect, from which to compile it again. Its
  /// locations have the names of its values.
  std::string ir;
  double defaultAtol = 0;
  /// By `CHEM_SPECIES`.
  std::vector<std::optional<double>> initialValues;
  std::vector<bool> isNeeded;
  /// By `CHEM_REACTIONS`.
  std::vector<std::string> equations;

private:
  template <typename T>
  chem_cells describe(const T &concentrations,
                      const Conditions &conditions) const;
  chem_derivatives describe(const Request &request, int64_t cells) const;
};
} // namespace

static void requireFit(bool fits) {
  if (!fits)
    throw nb::value_error("an array's shape does not fit the mechanism");
}

template <typename T>
static chem_array toArray(const T &matrix, int64_t cells, int64_t items) {
  requireFit(int64_t(matrix.shape(0)) == cells &&
             int64_t(matrix.shape(1)) == items);
  return {static_cast<double *>(
              const_cast<void *>(static_cast<const void *>(matrix.data()))),
          matrix.stride(0), matrix.stride(1)};
}

/// The bit of `chem_cells::floats` for the array in that place, if it has them.
template <typename T>
static int64_t markFloats(const T &matrix, size_t place) {
  bool hasFloats = matrix.dtype() == nb::dtype<float>();
  if (!hasFloats && matrix.dtype() != nb::dtype<double>())
    throw nb::type_error("an array holds neither doubles nor floats");
  return int64_t(hasFloats) << place;
}

template <typename T>
static T *toPointer(const Vector<T> &vector, int64_t length) {
  requireFit(int64_t(vector.size()) == length);
  return vector.data();
}

Compiled::Compiled(const Source &source, PipelineOptions options,
                   bool useCache) {
  std::scoped_lock lock(compiler);

  llvm::raw_string_ostream os(diagnostics);
  Session session(os);
  mlir::OwningOpRef<mlir::ModuleOp> module =
      session.read(source.path, source.options);
  MechanismOp mechanism = module ? getOnlyMechanism(*module) : nullptr;
  if (!mechanism)
    return;
  llvm::raw_string_ostream irStream(ir);
  module->print(irStream,
                mlir::OpPrintingFlags().assumeVerified().enableDebugInfo());
  unit = stringifyConcentrationUnit(mechanism.getUnit());
  defaultAtol = getOneMoleculePerCm3(mechanism.getUnit());
  Layout layout(mechanism);
  for (SpeciesOp species : layout.species) {
    std::optional<double> &value = initialValues.emplace_back();
    if (std::optional<llvm::APFloat> initial = species.getInitial())
      value = initial->convertToDouble();
    isNeeded.push_back(layout.isNeeded(species));
  }
  for (ReactionOp reaction : layout.reactions)
    equations.push_back(formatEquation(reaction));

  options.solver.openMP = true;
  engine =
      Engine::load(*module, options, useCache ? getDefaultCacheFolder() : "");
}

std::vector<std::string> Compiled::getTexts(chem_list list, bool units) const {
  std::vector<std::string> texts;
  auto get = units ? engine->unit : engine->name;
  while (const char *text = get(list, int64_t(texts.size())))
    texts.emplace_back(text);
  return texts;
}

void Compiled::getPattern(const Vector<int32_t> &rows,
                          const Vector<int32_t> &columns) const {
  int64_t count = engine->count(CHEM_JACOBIAN_ENTRIES);
  engine->jacobianPattern(toPointer(rows, count), toPointer(columns, count));
}

template <typename T>
chem_cells Compiled::describe(const T &concentrations,
                              const Conditions &conditions) const {
  auto count = int64_t(concentrations.shape(0));
  auto get = [&](size_t index, int64_t items) {
    const auto &matrix = conditions[index];
    return matrix ? toArray(*matrix, count, items) : chem_array{};
  };
  int64_t floats = markFloats(concentrations, 0);
  for (auto [index, matrix] : llvm::enumerate(conditions))
    floats |= matrix ? markFloats(*matrix, 1 + index) : 0;
  return {.size = sizeof(chem_cells),
          .count = count,
          .concentrations =
              toArray(concentrations, count, engine->count(CHEM_SPECIES)),
          .temperature = get(0, 1),
          .pressure = get(1, 1),
          .air = get(2, 1),
          .zenith = get(3, 1),
          .inputs = get(4, engine->count(CHEM_INPUTS)),
          .host_coefficients = get(5, engine->count(CHEM_REACTIONS)),
          .floats = floats};
}

int Compiled::evaluate(Engine::Evaluator evaluator, chem_list items,
                       const Reals<nb::ro> &concentrations,
                       const Conditions &conditions,
                       const Matrix<double> &results, int64_t threads) const {
  chem_cells cells = describe(concentrations, conditions);
  chem_array array = toArray(results, cells.count, engine->count(items));
  chem_options options{.size = sizeof(chem_options), .threads = threads};
  nb::gil_scoped_release unlocked;
  return evaluator(&cells, &array, &options);
}

chem_derivatives Compiled::describe(const Request &request,
                                    int64_t cells) const {
  requireFit(request.results.has_value());
  auto count = int64_t(request.seeds->shape(1));
  auto describeVectors = [&](const auto &vectors, bool ofParameters) {
    int64_t items = engine->count(ofParameters ? CHEM_DERIVATIVE_PARAMETERS
                                               : CHEM_VARIABLES);
    requireFit(int64_t(vectors.shape(0)) == cells &&
               int64_t(vectors.shape(1)) == count &&
               int64_t(vectors.shape(2)) == items);
    return chem_array{const_cast<double *>(vectors.data()), vectors.stride(0),
                      vectors.stride(2)};
  };
  return {.size = sizeof(chem_derivatives),
          .count = count,
          .seeds = describeVectors(*request.seeds, !request.isAdjoint),
          .seed_stride = request.seeds->stride(1),
          .results = describeVectors(*request.results, request.isAdjoint),
          .result_stride = request.results->stride(1),
          .error_control = request.errorControl,
          .checkpoints = request.checkpoints};
}

std::array<int64_t, 2> Compiled::integrate(
    const Reals<> &concentrations, const Conditions &conditions, double seconds,
    const std::optional<Reals<>> &step, const Options &options,
    const std::array<Vector<int32_t>, 5> &counts,
    const std::array<Vector<double>, 2> &times, const Request &request) const {
  chem_cells cells = describe(concentrations, conditions), end;
  if (request.endConditions) {
    end = request.endConcentrations
              ? describe(*request.endConcentrations, *request.endConditions)
              : describe(concentrations, *request.endConditions);
    requireFit(end.count == cells.count);
    if (!request.endConcentrations)
      end.concentrations = {};
    cells.at_end = &end;
  }
  if (step) {
    cells.step = toArray(*step, cells.count, 1);
    cells.floats |= markFloats(*step, 1 + conditions.size());
  }
  auto perSpecies = [&](const std::vector<double> &values) {
    requireFit(values.empty() ||
               int64_t(values.size()) == engine->count(CHEM_VARIABLES));
    return values.empty() ? nullptr : values.data();
  };
  chem_options settings = options;
  settings.species_rtol = perSpecies(options.speciesRtol);
  settings.species_atol = perSpecies(options.speciesAtol);
  chem_statistics statistics{
      .size = sizeof(chem_statistics),
      .status = toPointer(counts[0], cells.count),
      .blamed_species = toPointer(counts[1], cells.count),
      .accepted_steps = toPointer(counts[2], cells.count),
      .rejected_steps = toPointer(counts[3], cells.count),
      .time_reached = toPointer(times[0], cells.count),
      .last_step = toPointer(times[1], cells.count),
      .negative_coefficient = toPointer(counts[4], cells.count)};
  if (request.integratedRates)
    statistics.integrated_rates = toArray(*request.integratedRates, cells.count,
                                          engine->count(CHEM_REACTIONS));
  if (request.meanConcentrations)
    statistics.mean_concentrations =
        toArray(*request.meanConcentrations, cells.count,
                engine->count(CHEM_VARIABLES));
  chem_derivatives derivatives =
      request.seeds ? describe(request, cells.count) : chem_derivatives{};
  nb::gil_scoped_release unlocked;
  int status = request.seeds
                   ? (request.isAdjoint ? engine->adjoint : engine->tangent)(
                         &cells, seconds, &derivatives, &settings, &statistics)
                   : engine->integrate(&cells, seconds, &settings, &statistics);
  return {status, statistics.promoted_cells};
}

Source::Source(nb::handle source) {
  nb::object encode = nb::module_::import_("os").attr("fsencode");
  auto getPath = [&](nb::handle name) {
    return toString(nb::bytes(encode(name)));
  };
  path = getPath(source.attr("path"));
  for (nb::handle companion : source.attr("companions"))
    options.companions.push_back(getPath(companion));
  if (nb::object text = source.attr("text"); !text.is_none())
    options.text = toString(nb::bytes(text));
  options.format = nb::cast<std::string>(source.attr("format"));
  options.pressUnit = nb::cast<std::string>(source.attr("press_unit"));
  options.compilesHostState =
      bool(nb::bool_(source.attr("compile_host_state")));
  options.declaresSpecies = bool(nb::bool_(source.attr("declare_species")));
}

/// Returns the mechanism, or None after errors, and the compiler's messages.
static nb::tuple load(nb::handle given, bool holdCoefficients,
                      const std::string &precision, bool useCache,
                      std::array<bool, 4> extras) {
  std::optional<Precision> chosen = symbolizePrecision(precision);
  if (!chosen)
    throw nb::value_error("'precision' must be 'double', 'mixed' or 'single'");
  PipelineOptions options{
      .holdCoefficients = holdCoefficients,
      .extras = {extras[0], extras[1], extras[2], extras[3]},
      .kernels = {.precision = *chosen}};
  Source source(given);
  std::unique_ptr<Compiled> compiled;
  {
    nb::gil_scoped_release unlocked;
    compiled = std::make_unique<Compiled>(source, options, useCache);
  }
  nb::str diagnostics = decode(compiled->diagnostics);
  if (!compiled->engine)
    return nb::make_tuple(nb::none(), diagnostics);
  return nb::make_tuple(std::move(compiled), diagnostics);
}

static void bindRequest(nb::module_ &module) {
  nb::class_<Request>(module, "Request")
      .def(nb::init<>())
      .def_rw("end_concentrations", &Request::endConcentrations)
      .def_rw("end_conditions", &Request::endConditions)
      .def_rw("integrated_rates", &Request::integratedRates)
      .def_rw("mean_concentrations", &Request::meanConcentrations)
      .def_rw("seeds", &Request::seeds)
      .def_rw("results", &Request::results)
      .def_rw("is_adjoint", &Request::isAdjoint)
      .def_rw("error_control", &Request::errorControl)
      .def_rw("checkpoints", &Request::checkpoints);
}

static void bindCompiled(nb::module_ &module) {
  nb::class_<Compiled> compiled(module, "Compiled");
  compiled.def_ro("unit", &Compiled::unit)
      .def_prop_ro("ir",
                   [](const Compiled &self) {
                     return nb::bytes(self.ir.data(), self.ir.size());
                   })
      .def_ro("default_atol", &Compiled::defaultAtol)
      .def_ro("initial_values", &Compiled::initialValues)
      .def_ro("equations", &Compiled::equations)
      .def_ro("is_needed", &Compiled::isNeeded)
      .def("count", [](const Compiled &self,
                       chem_list list) { return self.engine->count(list); })
      .def("jacobian_pattern", &Compiled::getPattern, "rows"_a.noconvert(),
           "columns"_a.noconvert())
      .def("integrate", &Compiled::integrate, "concentrations"_a.noconvert(),
           "conditions"_a.noconvert(), "seconds"_a, "step"_a.noconvert().none(),
           "options"_a, "counts"_a.noconvert(), "times"_a.noconvert(),
           "request"_a);

  for (bool units : {false, true})
    compiled.def(units ? "units" : "names",
                 [units](const Compiled &self, chem_list list) {
                   nb::list texts;
                   for (const std::string &text : self.getTexts(list, units))
                     texts.append(decode(text));
                   return nb::tuple(texts);
                 });

  auto bindEvaluator = [&](const char *name, Engine::Evaluator Engine::*member,
                           chem_list items) {
    compiled.def(
        name,
        [=](const Compiled &self, const Reals<nb::ro> &concentrations,
            const Conditions &conditions, const Matrix<double> &results,
            int64_t threads) {
          return self.evaluate((*self.engine).*member, items, concentrations,
                               conditions, results, threads);
        },
        "concentrations"_a.noconvert(), "conditions"_a.noconvert(),
        "results"_a.noconvert(), "threads"_a);
  };
  bindEvaluator("coefficients", &Engine::coefficients, CHEM_REACTIONS);
  bindEvaluator("fluxes", &Engine::fluxes, CHEM_REACTIONS);
  bindEvaluator("tendencies", &Engine::tendencies, CHEM_VARIABLES);
  bindEvaluator("reactivities", &Engine::reactivities, CHEM_VARIABLES);
  bindEvaluator("jacobian", &Engine::jacobian, CHEM_JACOBIAN_ENTRIES);
}

template <typename Struct, typename Type>
static void bindIfOption(nb::class_<Options> &options, const char *name,
                         Type Struct::*member) {
  if constexpr (std::is_same_v<Struct, chem_options> &&
                std::is_arithmetic_v<Type>)
    options.def_rw(name, member);
}

NB_MODULE(_native, module) {
  module.attr("version") = CHEM_VERSION;
  module.attr("default_rtol") = defaultRtol;

  nb::list statuses;
  for (const Enumerator &status : getStatuses())
    statuses.append(status.name.str());
  module.attr("statuses") = statuses;
  nb::enum_<chem_list> lists(module, "List");
  for (auto [number, list] : llvm::enumerate(getLists()))
    lists.value(list.name.data(), chem_list(number));

  nb::class_<Options> options(module, "Options");
  options.def(nb::init<>())
      .def_rw("species_rtol", &Options::speciesRtol)
      .def_rw("species_atol", &Options::speciesAtol);
#define CHEM_MEMBER(STRUCT, TYPE, NAME, COMMENT)                               \
  bindIfOption(options, #NAME, &chem_##STRUCT::NAME);
#include "chem/Solver/Contract.def"

  bindRequest(module);
  bindCompiled(module);
  bindBox(module);
  module.def("load", &load, "source"_a, "hold_coefficients"_a, "precision"_a,
             "cache"_a, "extras"_a);
  module.def("suggest_name", [](const std::string &name,
                                const std::vector<std::string> &all) {
    return suggestName(name, llvm::to_vector_of<llvm::StringRef>(all));
  });
}
