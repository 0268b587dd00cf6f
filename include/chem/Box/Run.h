//===- Run.h - From a mechanism and a scenario to results -------*- C++ -*-===//

#ifndef CHEM_BOX_RUN_H
#define CHEM_BOX_RUN_H

#include "chem/Box/Model.h"

namespace chem::box {

/// What the user asks of the box model.
struct Request {
  /// Without one, the mechanism's own files must describe a run.
  std::optional<std::string> scenario;
  /// If there are any, they replace the scenario's outputs, budgets, targets
  /// and plots.
  std::vector<std::string> species;
  /// These have defaults, where the scenario lists none.
  bool wantsBudgets = false, wantsSensitivities = false, wantsPlot = false;
  /// Whether budgets and targets that the scenario lists are computed anyway.
  bool keepsListed = false;
};

/// One of the two tolerances, as far as the user gives it.
struct GivenTolerance {
  std::optional<double> common;
  llvm::StringMap<double> bySpecies;
};

class Run {
public:
  explicit Run(MechanismOp mechanism) : scenario(mechanism) {}

  /// Reads the scenario and writes it into the mechanism, whose main file is
  /// the first of `sources`.
  mlir::LogicalResult prepare(const Request &request, llvm::SourceMgr &sources);

  /// The species that tolerances may name are the first `integratedCount`.
  Layout getUserLayout() const;

  /// Points `options` to a tolerance for each of the model's species.
  mlir::LogicalResult chooseTolerances(const GivenTolerance &rtol,
                                       const GivenTolerance &atol,
                                       chem_options &options);

  /// Returns null after errors.
  std::unique_ptr<Engine> compile(PipelineOptions options,
                                  llvm::StringRef cacheFolder) const;

  Scenario scenario;
  Model model;

private:
  mlir::LogicalResult read(const Request &request, llvm::SourceMgr &sources);
  mlir::LogicalResult chooseSpecies(const Request &request);
  mlir::LogicalResult spread(llvm::StringRef name, const GivenTolerance &given,
                             const Tolerances &stated, double fallback,
                             double limit, std::vector<double> &values) const;

  std::vector<double> rtols, atols;
};

} // namespace chem::box

#endif // CHEM_BOX_RUN_H
