//===- Import.cpp - Reads a mechanism in any format -----------------------===//

#include "chem/Import/Import.h"

#include "chem/Dialect/ChemOps.h"

#include "mlir/Parser/Parser.h"

using namespace mlir;

OwningOpRef<ModuleOp> chem::importMechanism(StringRef path,
                                            const ImportOptions &options,
                                            llvm::SourceMgr &sources,
                                            MLIRContext &context) {
  context.loadDialect<ChemDialect>();
  return parseSourceFile<ModuleOp>(path, sources, &context);
}
