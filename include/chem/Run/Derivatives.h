//===- Derivatives.h - Derivatives by names ---------------------*- C++ -*-===//

#ifndef CHEM_RUN_DERIVATIVES_H
#define CHEM_RUN_DERIVATIVES_H

#include "chem/Run/Cells.h"
#include "chem/Run/Engine.h"

namespace chem {

/// The tangent along some parameters, or the adjoint of some species, for the
/// cells of a batch.
class Derivatives {
public:
  /// Each returns nothing after an error. The engine must have what they need.
  static std::optional<Derivatives>
  ofParameters(llvm::ArrayRef<std::string> names, const Engine &engine,
               const Layout &layout);
  static std::optional<Derivatives> ofSpecies(llvm::ArrayRef<std::string> names,
                                              const Engine &engine,
                                              const Layout &layout,
                                              const CellsReader &reader);

  /// As `Engine::integrate`.
  int integrate(const chem_cells &cells, double seconds,
                const chem_options &options, chem_statistics *statistics);

  size_t getBytesPerCell() const {
    return sizeof(double) * rows.size() * resultCount;
  }
  /// The numbers under `getHeader` for one of `rows`.
  std::vector<double> getRow(size_t cell, size_t row) const;
  /// After `cell`.
  std::vector<std::string> getHeader() const;

  /// The parameters or the species.
  std::vector<std::string> rows;
  /// `error_control` and `checkpoints` may be set.
  chem_derivatives request{.size = sizeof(chem_derivatives)};

private:
  Derivatives(const Engine &engine, bool isAdjoint);
  void addRow(int64_t seed);

  const Engine *engine;
  bool isAdjoint;
  chem_list seedList, resultList;
  int64_t seedCount, resultCount;
  /// The results that are worth writing.
  std::vector<int64_t> columns;
  std::vector<double> seeds, results;
};

} // namespace chem

#endif // CHEM_RUN_DERIVATIVES_H
