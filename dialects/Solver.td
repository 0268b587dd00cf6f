#ifndef CHEM_SOLVER_TD
#define CHEM_SOLVER_TD

include "mlir/Pass/PassBase.td"

def LinkSolver : Pass<"chem-link-solver", "::mlir::ModuleOp"> {
  let summary = "Add the Rosenbrock solver and the entry points to the kernels";
  let description = [{
    Adds the solver for one cell, the scheduler that keeps lanes busy, and the
    functions that hosts call. The storage that the solver declares gets its place
    after the kernels'. Narrow kernels get a solver of their own. Does nothing to a module that has all this already.
  }];
  let options = [
    Option<"prefix", "prefix", "std::string", "",
           "Prefix of the entry points (default: the mechanism's name)">,
    Option<"openMP", "openmp", "bool", "false",
           "Share the cells of a call between OpenMP threads">,
    Option<"sources", "sources", "std::string", "",
           "A folder whose files replace those of the solver's text">];
  let dependentDialects = ["::chem::ChemDialect", "::chem::solver::SolverDialect",
                           "::mlir::func::FuncDialect",
                           "::mlir::LLVM::LLVMDialect",
                           "::mlir::memref::MemRefDialect",
                           "::mlir::scf::SCFDialect"];
}

def LinkDeviceSolver : Pass<"chem-link-device-solver", "::mlir::ModuleOp"> {
  let summary = "Add the Rosenbrock solver and a GPU's scheduler to the kernels";
  let description = [{
    Adds the solver for one cell that `--chem-link-solver` adds, and
    `@chem_kernel`, in which each thread of a grid takes cells from a queue.
    That is the only public function afterwards, so `--symbol-dce` removes what
    belongs to the host.
  }];
  let dependentDialects = ["::chem::ChemDialect", "::chem::solver::SolverDialect",
                           "::mlir::func::FuncDialect",
                           "::mlir::gpu::GPUDialect",
                           "::mlir::LLVM::LLVMDialect",
                           "::mlir::memref::MemRefDialect",
                           "::mlir::scf::SCFDialect"];
}

def LinkDeviceEntryPoints
    : Pass<"chem-link-device-entry-points", "::mlir::ModuleOp"> {
  let summary = "Add the functions that hosts call, for a solver on a GPU";
  let description = [{
    Adds entry points that check their arguments as on a CPU and hand the job
    to the launcher. The tables that the launcher reads stay public, so
    `--symbol-dce` removes what belongs to the device.
  }];
  let options = [
    Option<"prefix", "prefix", "std::string", "",
           "Prefix of the entry points (default: the mechanism's name)">];
  let dependentDialects = ["::chem::ChemDialect", "::chem::solver::SolverDialect",
                           "::mlir::func::FuncDialect",
                           "::mlir::LLVM::LLVMDialect",
                           "::mlir::memref::MemRefDialect",
                           "::mlir::scf::SCFDialect"];
}

#endif // CHEM_SOLVER_TD
