//===- Spack.cpp - SPACK's subroutines ------------------------------------===//

#include "HostWriter.h"

#include "chem/Dialect/Notes.h"
#include "chem/Transforms/Rewrites.h"

#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace chem;

namespace {
/// The routines and arguments that a host expects.
struct Interface {
  SpackArguments arguments;
  bool formsAerosol;

  bool followsGuide() const {
    return arguments == SpackArguments::Guide ||
           arguments == SpackArguments::GuidePhotk;
  }
  bool isSshAerosol() const { return arguments == SpackArguments::SshAerosol; }
  /// Other hosts keep SPACK's code for these, which must not be defined twice.
  bool hasSolverRoutines() const {
    return arguments == SpackArguments::Munich || isSshAerosol();
  }

  /// The Fortran for an input inside `get_coefficients`, or nothing.
  StringRef findArgument(StringRef input) const {
    StringRef uptake = llvm::StringSwitch<StringRef>(input)
                           .Case("HETERO_HO2", "uptake(1)")
                           .Case("HETERO_NO2", "uptake(2)")
                           .Case("HETERO_NO3", "uptake(3)")
                           .Case("HETERO_N2O5", "uptake(4)")
                           .Default("");
    return llvm::StringSwitch<StringRef>(input)
        .Case("XLW", "xlw")
        .Case("ATT", "att")
        .Case("RO2", isSshAerosol() ? "RO2" : "")
        .Default(formsAerosol ? uptake : "");
  }
};
} // namespace

/// Fails with an error if the mechanism needs what SPACK's arguments lack.
static LogicalResult checkArguments(const Layout &laws, Interface interface) {
  MechanismOp mechanism = laws.mechanism;
  if (interface.formsAerosol && interface.followsGuide())
    return emitError(mechanism.getLoc())
           << "SPACK's guide has no argument lists for 'aerosol_formation=T'";
  auto lacks = [](Operation *op, const Twine &what) {
    return emitError(op->getLoc())
           << "SPACK's routines have no argument for " << what;
  };
  for (SpeciesOp op : llvm::drop_begin(laws.species, laws.integratedCount))
    return lacks(op, "the fixed species '" + op.getName() + "'");
  for (InputOp op : laws.inputs) {
    StringRef name = op.getName();
    if (!interface.findArgument(name).empty())
      continue;
    InFlightDiagnostic error = lacks(op, "the input '" + name + "'");
    if (name == "RO2")
      error << "; those of --spack-arguments=ssh-aerosol have";
    else if (name.starts_with("HETERO_"))
      error << "; those of 'aerosol_formation=T' have";
    return error;
  }
  for (HostCoefficientOp op : laws.hostCoefficients)
    return lacks(op, "the coefficient of reaction " + Twine(op.getReaction()));
  for (auto op : mechanism.getOps<ConcentrationOp>())
    if (op.getSpeciesOp().isIntegrated())
      return lacks(op, "'" + op.getSpeciesOp().getName() + "' inside a rate");
  if (interface.hasSolverRoutines())
    for (ReactionOp op : laws.reactions)
      for (double order : op.getOrders())
        if (!llvm::is_contained({1.0, 2.0, 3.0}, order))
          return emitError(op.getLoc())
                 << "SPACK's 'dratedc' takes only the orders 1, 2 and 3";
  return success();
}

/// The numbers of the reactions whose rates depend on the sun's angle.
static std::vector<int> findPhotolyses(const Layout &layout) {
  DenseSet<Value> sunlit = findDependents(
      *MechanismOp(layout.mechanism).getBody(), [](Operation *op) {
        auto environment = dyn_cast<EnvironmentOp>(op);
        return environment && environment.getQuantity() == Quantity::Zenith;
      });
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
  Interface interface{arguments,
                      mechanism->hasAttr(notes::spackAerosolFormation)};
  if (failed(
          checkFitsHost(layout, "SPACK", ConcentrationUnit::MoleculesPerCm3)) ||
      failed(checkArguments(layout, interface)))
    return failure();

  HostWriter &out = *writer;
  StringRef suffix;
  if (auto given = mechanism->getAttrOfType<StringAttr>(notes::spackSuffix))
    suffix = given;
  std::string prefix = interface.isSshAerosol() ? "ssh_" : "";
  std::string stem = prefix + "jacdchemdc_";
  if (!suffix.empty() &&
      makeFortranNames(stem, suffix.str())[0] != stem + suffix.str())
    return emitError(mechanism.getLoc())
           << "the suffix '" << suffix << "' does not make Fortran names";
  out.set("suffix", (suffix.empty() ? "" : "_") + suffix);
  out.set("prefix", prefix);
  out.set("peroxy", interface.isSshAerosol() ? ", RO2" : "");
  out.setLogical("reads_photk", arguments == SpackArguments::GuidePhotk);

  std::vector<int> photolyses = findPhotolyses(layout);
  out["tables"].addParameter("photolysis_count", photolyses.size());
  out["tables"].addArray("integer", "photolyses", photolyses);
  for (auto [index, name] : llvm::enumerate(getNames(layout.inputs)))
    out["inputs"].addStatement("  inputs(" + Twine(index + 1) +
                               ", 1) = " + interface.findArgument(name));

  MechanismCopy laws(module);
  restateWithFixedReactants(*laws, /*alsoHostGiven=*/false);
  MechanismCopy solver(laws.getModule());
  takeHostCoefficients(*solver, [](ReactionOp) { return true; });
  keepOnlyCoefficients(*laws);
  SmallVector<StringRef> files{"spack.f90"};
  if (interface.hasSolverRoutines()) {
    writeStoichiometry(Layout(*solver), out["stoichiometry"]);
    files.push_back("spack_solvers.f90");
  }
  out.show("follows_guide", interface.followsGuide());
  out.show("forms_aerosol", interface.formsAerosol);
  return out.finish(laws, solver, "Spack", files);
}
