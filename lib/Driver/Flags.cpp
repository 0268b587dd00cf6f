//===- Flags.cpp - Flags that several tools share -------------------------===//

#include "chem/Driver/Flags.h"

#include "chem/Dialect/Units.h"
#include "chem/Support/Numbers.h"
#include "chem/Support/Spelling.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

StringRef chem::claimFlagName(StringRef name) {
  if (llvm::cl::Option *taken = llvm::cl::getRegisteredOptions().lookup(name))
    taken->removeArgument();
  return name;
}

void chem::warnOfUnusedFlags(const FlagList &flags, const Twine &where,
                             Session &session) {
  for (const llvm::cl::Option &flag : flags)
    if (flag.getNumOccurrences() > 0)
      emitWarning(UnknownLoc::get(&session.getContext()))
          << "--" << flag.ArgStr << " has no effect " << where;
}

static std::string listMethods() {
  return llvm::join(
      llvm::map_range(getMethods().drop_front(), std::mem_fn(&Method::name)),
      ", ");
}

StringRef SolverFlags::describeMethods() {
  static const std::string text =
      listMethods() + " (default: " + getMethods()[defaultMethod].name.str() +
      ")";
  return text;
}

PipelineOptions CodeFlags::getOptions() const {
  return {.optimize = !plain,
          .holdCoefficients = hold,
          .verifyEach = verifyEach,
          .kernels = {.unrollLimit = unrollLimit, .precision = precision},
          .vectorize = {.width = width}};
}

std::unique_ptr<Engine> SolverFlags::load(ModuleOp module, StringRef gpu,
                                          const Extras &extras) const {
  PipelineOptions options = code.getOptions();
  options.extras = extras;
  options.solver.openMP = gpu.empty();
  return Engine::load(module, options, getCacheFolder(), gpu);
}

/// Fills `values` from items such as `O3=1e-5`, unless there are none.
static LogicalResult readPerSpecies(const ListFlag &flag, double common,
                                    double limit, const Layout &layout,
                                    std::vector<double> &values,
                                    Session &session) {
  if (flag.empty())
    return success();
  SmallVector<StringRef> names;
  for (SpeciesOp species :
       ArrayRef(layout.species).take_front(layout.integratedCount))
    names.push_back(species.getName());
  values.assign(names.size(), common);
  for (StringRef item : flag) {
    auto [name, text] = item.rsplit('=');
    std::optional<double> value = parseNumber(text);
    if (!value || !(*value > 0) || *value > limit)
      return session.error()
             << "--" << flag.ArgStr << " needs a species, '=' and a positive "
             << "number up to " << formatNumber(limit) << ", but has '" << item
             << "'";
    const StringRef *found = llvm::find(names, name);
    if (found == names.end())
      return session.error()
             << "--" << flag.ArgStr << " names '" << name
             << "', which is no variable species" << suggestName(name, names);
    values[found - names.begin()] = *value;
  }
  return success();
}

std::optional<chem_options> SolverFlags::getOptions(const Layout &layout,
                                                    Session &session) {
  // To the solver 0 means the default, so a user may not write it.
  bool isSound = true;
  auto getPositive = [&](const auto &flag, double limit) {
    auto value = flag.getValue();
    if (flag.isGiven() && !(value > 0 && value <= limit)) {
      session.error() << "--" << flag.ArgStr << " must be above 0 and at most "
                      << formatNumber(limit) << ", but is "
                      << formatNumber(value);
      isSound = false;
    }
    return value;
  };
  chem_options options{.size = sizeof(chem_options),
                       .rtol = getPositive(rtol, 1),
                       .atol = getPositive(atol, 1e300),
                       .min_step =
                           getPositive(minStep, maxStep > 0 ? maxStep : 1e300),
                       .max_step = getPositive(maxStep, 1e300),
                       .max_steps = getPositive(maxSteps, INT32_MAX),
                       .nonnegative = nonnegative,
                       .threads = getPositive(threads, 4096)};

  if (method.isGiven()) {
    ArrayRef<Method> methods = getMethods();
    const Method *found = llvm::find_if(methods, [&](const Method &each) {
      return each.name.equals_insensitive(method);
    });
    options.method = found - methods.begin();
    if (found == methods.end()) {
      session.error() << "unknown method '" << method << "'; the methods are "
                      << listMethods();
      isSound = false;
    }
  }

  double molecule =
      getOneMoleculePerCm3(MechanismOp(layout.mechanism).getUnit());
  if (!isSound ||
      failed(readPerSpecies(speciesRtol, rtol ? rtol : defaultRtol, 1, layout,
                            rtols, session)) ||
      failed(readPerSpecies(speciesAtol, atol ? atol : molecule, 1e300, layout,
                            atols, session)))
    return std::nullopt;
  options.species_rtol = rtols.empty() ? nullptr : rtols.data();
  options.species_atol = atols.empty() ? nullptr : atols.data();
  return options;
}
