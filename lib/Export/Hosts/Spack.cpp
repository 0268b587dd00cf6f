//===- Spack.cpp - SPACK's subroutines ------------------------------------===//

#include "HostWriter.h"

#include "chem/Dialect/Notes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace chem;

static const char *const core =
#include "Spack.in.inc"
    ;
static const char *const presentRoutines =
#include "SpackPresent.in.inc"
    ;
static const char *const guideRoutines =
#include "SpackGuide.in.inc"
    ;

/// Fails with an error if the mechanism needs what SPACK's arguments lack.
static LogicalResult checkArguments(const Layout &laws) {
  MechanismOp mechanism = laws.mechanism;
  if (mechanism->hasAttr(notes::spackAerosolFormation))
    return emitError(mechanism.getLoc())
           << "Chem does not write the argument lists of 'aerosol_formation=T'";
  auto lacks = [](Operation *op, const Twine &what) {
    return emitError(op->getLoc())
           << "SPACK's routines have no argument for " << what;
  };
  for (SpeciesOp op : llvm::drop_begin(laws.species, laws.integratedCount))
    return lacks(op, "the fixed species '" + op.getName() + "'");
  for (InputOp op : laws.inputs)
    if (op.getName() != "XLW" && op.getName() != "ATT")
      return lacks(op, "the input '" + op.getName() + "'");
  for (HostCoefficientOp op : laws.hostCoefficients)
    return lacks(op, "the coefficient of reaction " + Twine(op.getReaction()));
  for (auto op : mechanism.getOps<ConcentrationOp>())
    if (op.getSpeciesOp().isIntegrated())
      return lacks(op, "'" + op.getSpeciesOp().getName() + "' inside a rate");
  return success();
}

/// The numbers of the reactions whose rates depend on the sun's angle.
static std::vector<int> findPhotolyses(const Layout &layout) {
  DenseSet<Value> sunlit;
  for (Operation &op : *MechanismOp(layout.mechanism).getBody()) {
    auto environment = dyn_cast<EnvironmentOp>(op);
    if ((environment && environment.getQuantity() == Quantity::Zenith) ||
        llvm::any_of(op.getOperands(),
                     [&](Value value) { return sunlit.contains(value); }))
      sunlit.insert_range(op.getResults());
  }
  std::vector<int> numbers;
  for (auto [index, reaction] : llvm::enumerate(layout.reactions))
    if (sunlit.contains(ReactionOp(reaction).getRate()))
      numbers.push_back(index + 1);
  return numbers;
}

FailureOr<HostFiles> chem::buildSpackHost(ModuleOp module,
                                          const CompileOptions &options,
                                          SpackArguments arguments) {
  std::optional<HostWriter> writer = HostWriter::create(module, options);
  if (!writer)
    return failure();
  MechanismOp mechanism = getOnlyMechanism(module);
  Layout layout(mechanism);
  if (failed(
          checkFitsHost(layout, "SPACK", ConcentrationUnit::MoleculesPerCm3)) ||
      failed(checkArguments(layout)))
    return failure();

  HostWriter &out = *writer;
  StringRef suffix;
  if (auto given = mechanism->getAttrOfType<StringAttr>(notes::spackSuffix))
    suffix = given;
  if (!suffix.empty() && makeFortranNames("jacdchemdc_", suffix.str())[0] !=
                             ("jacdchemdc_" + suffix).str())
    return emitError(mechanism.getLoc())
           << "the suffix '" << suffix << "' does not make Fortran names";
  out.set("suffix", (suffix.empty() ? "" : "_") + suffix);

  std::vector<int> photolyses = findPhotolyses(layout);
  out["tables"].addParameter("photolysis_count", photolyses.size());
  out["tables"].addArray("integer", "photolyses", photolyses);
  for (auto [index, name] : llvm::enumerate(getNames(layout.inputs)))
    out["inputs"].addStatement("  inputs(" + Twine(index + 1) +
                               ", 1) = " + StringRef(name).lower());

  MechanismCopy laws(module);
  restateWithFixedReactants(*laws, /*alsoHostGiven=*/false);
  MechanismCopy solver(laws.getModule());
  takeHostCoefficients(*solver, [](ReactionOp) { return true; });
  keepOnlyCoefficients(*laws);
  return out.finish(laws, solver,
                    std::string(core) + (arguments == SpackArguments::Guide
                                             ? guideRoutines
                                             : presentRoutines));
}
