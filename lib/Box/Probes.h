//===- Probes.h - Outputs that are no concentrations ------------*- C++ -*-===//

#ifndef CHEM_LIB_BOX_PROBES_H
#define CHEM_LIB_BOX_PROBES_H

#include "chem/Box/Model.h"

namespace chem::box {

/// Holds the formulas of a scenario's probes while its model is built. Each is
/// the rate of a reaction without species, so every rewrite takes it along.
class Probes {
public:
  Probes(const Scenario &scenario, const Layout &layout);

  /// Takes them out of the mechanism, so that they cost the solver nothing.
  void moveTo(Model &model);

  /// Gives each probe's value in one box, in the mechanism's unit.
  static void evaluate(const Model &model, const Layout &layout,
                       llvm::ArrayRef<double> inputs,
                       llvm::ArrayRef<double> state, double *results);

private:
  void addTerm(mlir::Value rate, llvm::ArrayRef<Term> factors = {},
               double weight = 1);
  void addReactivity(mlir::Value species, ReactionOp reaction);

  MechanismOp mechanism;
  std::vector<std::vector<std::pair<ReactionOp, double>>> terms;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_PROBES_H
