//===- Compiled.h - A mechanism and cells for it, for tests -----*- C++ -*-===//

#ifndef CHEM_TEST_UNIT_COMPILED_H
#define CHEM_TEST_UNIT_COMPILED_H

#include "chem/Run/Cells.h"
#include "chem/Run/Engine.h"

#include "mlir/Parser/Parser.h"

#include <gtest/gtest.h>

namespace chem::test {

struct Compiled {
  /// `body` is what stands between a mechanism's braces.
  explicit Compiled(const std::string &body, PipelineOptions options = {}) {
    context.loadDialect<ChemDialect>();
    module = mlir::parseSourceString<mlir::ModuleOp>(
        "chem.mechanism @test version 1 unit \"molecules/cm3\" {" + body + "}",
        &context);
    if (!module ||
        !(engine = Engine::load(*module, options, getDefaultCacheFolder())))
      llvm::reportFatalInternalError("the test's mechanism does not compile");
  }

  CellBatch makeCells(size_t count) const {
    CellBatch cells{Layout(getOnlyMechanism(*module))};
    cells.resize(count);
    llvm::fill(cells.get(CellBatch::Step), 0);
    llvm::fill(cells.get(CellBatch::Concentrations), 0);
    return cells;
  }

  /// A row of `list`'s length for each cell.
  std::vector<double> evaluate(Engine::Evaluator Engine::*entry, chem_list list,
                               CellBatch &batch) const {
    int64_t width = engine->count(list);
    std::vector<double> results(width * batch.size());
    chem_cells cells = batch.describe();
    chem_array array{results.data(), width, 1};
    EXPECT_EQ((engine.get()->*entry)(&cells, &array, nullptr), CHEM_OK);
    return results;
  }

  struct Outcome {
    int call;
    std::vector<int32_t> status, blamed, accepted, rejected;
  };
  Outcome integrate(CellBatch &batch, double seconds,
                    chem_options options = {}) const {
    std::vector<int32_t> unset(batch.size(), -9);
    Outcome outcome{0, unset, unset, unset, unset};
    chem_statistics statistics{sizeof statistics, outcome.status.data(),
                               outcome.blamed.data(), outcome.accepted.data(),
                               outcome.rejected.data()};
    chem_cells cells = batch.describe();
    options.size = sizeof options;
    outcome.call = engine->integrate(&cells, seconds, &options, &statistics);
    return outcome;
  }

  mlir::MLIRContext context{mlir::MLIRContext::Threading::DISABLED};
  mlir::OwningOpRef<mlir::ModuleOp> module;
  std::unique_ptr<Engine> engine;
};

} // namespace chem::test

#endif // CHEM_TEST_UNIT_COMPILED_H
