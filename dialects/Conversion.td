#ifndef CHEM_CONVERSION_TD
#define CHEM_CONVERSION_TD

include "mlir/Pass/PassBase.td"

def ConvertToKernels : Pass<"chem-convert-to-kernels", "::mlir::ModuleOp"> {
  let summary = "Turn a mechanism into a system of kernels";
  let description = [{
    Replaces the mechanism, which must have a `chem.factorization`, by a
    `kernel.system`. Species and the host's values become elements of buffers, rate
    laws become arithmetic, and reactions become terms. The Jacobian is still a
    `kernel.derivative`.
  }];
  let dependentDialects = ["::chem::kernel::KernelDialect"];
}

def EmitKernels : Pass<"chem-emit-kernels", "::mlir::ModuleOp"> {
  let summary = "Turn a system of kernels into functions for one cell";
  let description = [{
    Replaces the system, which must have been through all passes on kernels. Each
    `kernel.func` becomes a function `kernel.<name>` on a cell's workspace, and each
    buffer a `solver.storage`. Functions `table.*`, `size.*` and `unit.*` tell the
    solver the rest. Unrolled code keeps in registers what it needs soonest. A
    narrow system goes into an inner module.
  }];
  let options = [
    Option<"registers", "registers", "unsigned", "16",
           "How many floating-point registers the target has">,
    Option<"partSize", "part-size", "unsigned", "1600",
           "The most operations in one function of an unrolled kernel">];
  let dependentDialects = ["::chem::ChemDialect", "::chem::solver::SolverDialect",
                           "::mlir::func::FuncDialect",
                           "::mlir::memref::MemRefDialect",
                           "::mlir::scf::SCFDialect"];
}

def ExpandMath : Pass<"chem-expand-math", "::mlir::ModuleOp"> {
  let summary = "Replace exp, log and pow by arithmetic that can be vectorised";
  let description = [{
    Expands `math.exp`, `math.log`, `math.log10` and `math.powf` on `f64` in
    functions into code without branches, calls or tables. Infinities, NaNs and
    zeros give what C's functions give, but results below 3.2e-308 are 0.
    The tests hold the error to 1 unit in the last place for `exp`, 1.5 for
    `log`, 3 for `log10` and `2 + |y| / 4` for `pow(x, y)`.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
}

def Vectorize : Pass<"chem-vectorize", "::mlir::ModuleOp"> {
  let summary = "Run code for one cell on several cells at once";
  let description = [{
    Memory in the space `#chem.per_cell` gets one vector lane for each cell, and
    every value computed from it becomes a vector. Other memory that such a
    value indexes is accessed lane by lane. Control flow must be the same for
    all cells. Each cell's arithmetic is unchanged, so results do not depend on
    the width.

    With `one-lane`, a call marked `chem.one_cell` gets scalar copies of the
    functions that it reaches. The solver marks its call for a single cell so.
  }];
  let options = [
    Option<"width", "width", "unsigned", "0",
           "Cells in a vector (default: what this machine's registers hold)">,
    Option<"oneLane", "one-lane", "bool", "false",
           "Add scalar code for calls that have one cell">];
  let dependentDialects = ["::mlir::arith::ArithDialect",
                           "::mlir::vector::VectorDialect"];
}

def LowerToLLVM : Pass<"chem-lower-to-llvm", "::mlir::ModuleOp"> {
  let summary = "Lower vectorised code to the LLVM dialect";
  let description = [{
    A memref becomes a bare pointer, as C passes it, and `math.fma` is fused
    only where the processor can do so.
  }];
  let dependentDialects = ["::mlir::cf::ControlFlowDialect",
                           "::mlir::LLVM::LLVMDialect"];
}

#endif // CHEM_CONVERSION_TD
