//===- Cam.cpp - CAM's implicit solver ------------------------------------===//
//
// CAM computes every coefficient, and turns it to mixing ratios with the fixed
// reactants in it. So the object is the bare reactions, and runs in mol/mol.
//
//===----------------------------------------------------------------------===//

#include "HostWriter.h"

#include "chem/Dialect/Notes.h"
#include "chem/Transforms/Rewrites.h"

using namespace mlir;
using namespace chem;

/// Leaves the species of `Solution`. Those of other classes than the implicit
/// one are constant over a call.
static void keepSolutionSpecies(MechanismOp mechanism) {
  auto isFixed = [](Term term) { return !term.getSpeciesOp().isIntegrated(); };
  for (auto reaction : mechanism.getOps<ReactionOp>()) {
    SmallVector<Term> reactants = reaction.getReactantTerms(),
                      products = reaction.getProductTerms();
    llvm::erase_if(reactants, isFixed);
    llvm::erase_if(products, isFixed);
    reaction.setReactantTerms(reactants);
    reaction.setProductTerms(products);
  }
  for (auto op : mechanism.getOps<SpeciesOp>()) {
    if (!op.isIntegrated()) {
      op.getRuleMutable().clear();
      op.setKind(SpeciesKind::Unused);
    } else if (op->hasAttr(notes::camNotImplicit)) {
      op.setKind(SpeciesKind::Fixed);
    }
  }
}

FailureOr<HostFiles> chem::buildCamHost(ModuleOp module,
                                        const CompileOptions &options) {
  std::optional<HostWriter> out = HostWriter::create(module, options);
  if (!out)
    return failure();
  Layout declared(getOnlyMechanism(module));
  auto forcing =
      declared.mechanism->getAttrOfType<ArrayAttr>(notes::camForcing);
  if (!forcing)
    return emitError(declared.mechanism.getLoc())
           << "a CAM host needs the mechanism of its own 'chem_mech.in'";
  if (failed(
          checkFitsHost(declared, "CAM", ConcentrationUnit::MoleculesPerCm3)))
    return failure();
  llvm::StringMap<int> numbers;
  for (unsigned index = 0; index < declared.integratedCount; ++index)
    numbers[declared.species[index].getName()] = index + 1;

  MechanismCopy solver(module);
  takeHostCoefficients(*solver, [](ReactionOp) { return true; });
  keepSolutionSpecies(*solver);
  Layout layout(*solver);
  if (layout.integratedCount == 0)
    return emitError(declared.mechanism.getLoc())
           << "the class 'Implicit' has no species, so CAM needs no solver";

  // The host's losses and sources are further reactions.
  auto builder =
      ImplicitLocOpBuilder::atBlockEnd((*solver).getLoc(), (*solver).getBody());
  unsigned reactionCount = layout.reactions.size();
  auto addReaction = [&](ArrayRef<Term> reactants, ArrayRef<Term> products) {
    Value rate =
        HostCoefficientOp::create(builder, ++reactionCount, StringAttr());
    ReactionOp::create(builder, "", reactants, products, rate);
  };
  ArrayRef<SpeciesOp> solved =
      ArrayRef(layout.species).take_front(layout.integratedCount);
  for (SpeciesOp op : solved)
    addReaction({{op}}, {});
  std::vector<int> sources, columns;
  for (auto [index, name] :
       llvm::enumerate(forcing.getAsValueRange<StringAttr>())) {
    for (SpeciesOp op : solved) {
      if (op.getName() != name)
        continue;
      addReaction({}, {{op}});
      sources.push_back(index + 1);
    }
  }
  std::vector<std::string> names = getNames(layout.species);
  for (const std::string &name : names)
    columns.push_back(numbers.lookup(name));

  FortranText &tables = (*out)["tables"];
  tables.addParameter("host_reaction_count", layout.reactions.size());
  tables.addParameter("forcing_count", forcing.size());
  tables.addParameter("source_count", sources.size());
  tables.addArray("integer", "sources", sources);
  tables.addArray("integer", "columns", columns);
  tables.addArray("character(32)", "names", names);
  writeStoichiometry(Layout(*solver), tables);
  return out->finish(solver, "Cam", {"mo_imp_sol.F90"},
                     /*isNamedByRoot=*/false);
}
