//===- chem-opt.cpp - Runs passes on chem IR ------------------------------===//

#include "chem/Dialect/ChemOps.h"

#include "mlir/Tools/mlir-opt/MlirOptMain.h"
#include "mlir/Transforms/Passes.h"

int main(int argc, char **argv) {
  mlir::DialectRegistry registry;
  registry.insert<chem::ChemDialect>();
  mlir::registerTransformsPasses();
  return mlir::asMainReturnCode(
      mlir::MlirOptMain(argc, argv, "Chem optimiser\n", registry));
}
