//===- Box.cpp - The box model, for `chem.box` ----------------------------===//

#include "Native.h"

#include "chem/Box/Dataset.h"
#include "chem/Box/Run.h"
#include "chem/Driver/Session.h"
#include "chem/Support/Spelling.h"

#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>

#include <chrono>

using namespace chem;
using namespace chem::python;

namespace {
/// All of `chem.box.run`'s arguments but the mechanism.
struct BoxCall : box::Request {
  /// The scenario's content, if it is no file.
  std::optional<std::string> text;
  std::optional<double> rtol, atol;
  std::map<std::string, double> speciesRtol, speciesAtol;
  Options options;
  bool useCache = true;
};
} // namespace

static box::GivenTolerance
getTolerance(std::optional<double> common,
             const std::map<std::string, double> &bySpecies,
             const Layout &layout) {
  llvm::SmallVector<llvm::StringRef> names;
  for (SpeciesOp species :
       llvm::ArrayRef(layout.species).take_front(layout.integratedCount))
    names.push_back(species.getName());
  box::GivenTolerance given{common};
  for (const auto &[name, value] : bySpecies) {
    if (!llvm::is_contained(names, name))
      throw std::invalid_argument("a tolerance names '" + name +
                                  "', which is no variable species" +
                                  suggestName(name, names));
    given.bySpecies[name] = value;
  }
  return given;
}

/// Returns nothing after errors.
static std::optional<box::Dataset> solve(const Source &source, BoxCall &call,
                                         Session &session,
                                         box::Progress progress) {
  mlir::OwningOpRef<mlir::ModuleOp> module =
      session.read(source.path, source.options);
  MechanismOp mechanism = module ? getOnlyMechanism(*module) : nullptr;
  if (!mechanism)
    return std::nullopt;
  if (call.text)
    session.getSources().AddNewSourceBuffer(
        llvm::MemoryBuffer::getMemBufferCopy(*call.text, *call.scenario), {});
  box::Run run(mechanism);
  if (failed(run.prepare(call, session.getSources())))
    return std::nullopt;
  Layout layout = run.getUserLayout();
  if (failed(run.chooseTolerances(
          getTolerance(call.rtol, call.speciesRtol, layout),
          getTolerance(call.atol, call.speciesAtol, layout), call.options)))
    return std::nullopt;
  std::unique_lock lock(compiler);
  std::unique_ptr<Engine> engine =
      run.compile({}, call.useCache ? getDefaultCacheFolder() : "");
  lock.unlock();
  if (!engine)
    return std::nullopt;
  mlir::FailureOr<box::Results> results =
      simulate(run.scenario, run.model, *engine, call.options, progress);
  return failed(results) ? std::nullopt : std::optional(tabulateAll(*results));
}

static nb::dict toPython(const box::Dataset::Attributes &attributes) {
  nb::dict result;
  for (const auto &[name, text] : attributes)
    result[name.c_str()] = decode(text);
  return result;
}

static nb::tuple toPython(box::Dataset &dataset) {
  nb::list variables;
  for (box::Dataset::Variable &variable : dataset.variables) {
    nb::list texts;
    for (const std::string &text : variable.texts)
      texts.append(decode(text));
    nb::ndarray<nb::numpy, double> values(variable.values.data(),
                                          {variable.values.size()});
    variables.append(nb::make_tuple(
        decode(variable.name), variable.dimensions,
        toPython(variable.attributes),
        variable.texts.empty() ? nb::object(values.cast(nb::rv_policy::copy))
                               : nb::object(texts)));
    variable.values = {};
  }
  return nb::make_tuple(toPython(dataset.attributes), variables);
}

/// Returns the dataset, or None after errors, and the messages. `progress` is
/// called a few times in a second, and what it raises ends the run.
static nb::tuple runBox(nb::handle given, BoxCall call,
                        const nb::callable &progress) {
  using Clock = std::chrono::steady_clock;
  Source source(given);
  std::string messages;
  std::optional<box::Dataset> dataset;
  std::exception_ptr raised;
  {
    nb::gil_scoped_release unlocked;
    llvm::raw_string_ostream os(messages);
    Session session(os);
    Clock::time_point due;
    dataset = solve(source, call, session, [&](double done) {
      if (done < 1 && Clock::now() < due)
        return mlir::success();
      due = Clock::now() + std::chrono::milliseconds(100);
      nb::gil_scoped_acquire locked;
      try {
        progress(done);
      } catch (...) {
        raised = std::current_exception();
      }
      return mlir::failure(bool(raised));
    });
  }
  if (raised)
    std::rethrow_exception(raised);
  return nb::make_tuple(dataset ? nb::object(toPython(*dataset)) : nb::none(),
                        decode(messages));
}

void chem::python::bindBox(nb::module_ &module) {
  nb::list methods;
  for (const Method &method : getMethods())
    methods.append(method.name.str());
  module.attr("methods") = methods;
  nb::class_<BoxCall>(module, "BoxCall")
      .def("__init__",
           [](BoxCall *self) { (new (self) BoxCall)->keepsListed = true; })
      .def(
          "set_scenario",
          [](BoxCall &self, const nb::bytes &path,
             std::optional<std::string> text) {
            self.scenario = toString(path);
            self.text = std::move(text);
          },
          nb::arg("path"), nb::arg("text").none())
      .def_rw("species", &BoxCall::species)
      .def_rw("budgets", &BoxCall::wantsBudgets)
      .def_rw("sensitivities", &BoxCall::wantsSensitivities)
      .def_rw("rtol", &BoxCall::rtol)
      .def_rw("atol", &BoxCall::atol)
      .def_rw("species_rtol", &BoxCall::speciesRtol)
      .def_rw("species_atol", &BoxCall::speciesAtol)
      .def_rw("options", &BoxCall::options)
      .def_rw("cache", &BoxCall::useCache);
  module.def("run_box", &runBox);
}
