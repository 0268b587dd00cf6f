#ifndef CHEM_GPU_TD
#define CHEM_GPU_TD

include "mlir/Pass/PassBase.td"

def LinkDeviceSolver : Pass<"chem-link-device-solver", "::mlir::ModuleOp"> {
  let summary = "Add the Rosenbrock solver and a GPU's scheduler to the kernels";
  let description = [{
    Adds the solver for one cell that `--chem-link-solver` adds, and
    `@chem_kernel`, in which each thread of a grid takes cells from a queue.
    That is the only public function afterwards, so `--symbol-dce` removes what
    belongs to the host.
  }];
  let dependentDialects = ["::chem::ChemDialect", "::mlir::func::FuncDialect",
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
  let dependentDialects = ["::chem::ChemDialect", "::mlir::func::FuncDialect",
                           "::mlir::LLVM::LLVMDialect",
                           "::mlir::memref::MemRefDialect",
                           "::mlir::scf::SCFDialect"];
}

def ExpandTrigonometry : Pass<"chem-expand-trigonometry", "::mlir::ModuleOp"> {
  let summary = "Replace circular and hyperbolic functions by arithmetic";
  let description = [{
    Expands `sin`, `cos`, `tan`, `asin`, `acos`, `atan`, `sinh`, `cosh` and
    `tanh` on `f64` into arithmetic, `math.sqrt` and `math.exp`, so that a GPU
    needs no library. With fused multiply-adds the error is at most 6 units in
    the last place. The first three give NaN for an argument beyond 2^30.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
}

def InterleaveThreads : Pass<"chem-interleave-threads", "::mlir::ModuleOp"> {
  let summary = "Give each GPU thread a cell, with a warp's cells side by side";
  let description = [{
    Memory in the spaces `#chem.per_cell` and `#chem.one_lane` moves to the
    device's global memory and gets the warp's size for its stride, so that the
    threads of a warp read and write adjacent addresses. `chem.lane_count`
    becomes that size.
  }];
  let options = [
    Option<"warpSize", "warp-size", "unsigned", "32", "Threads in a warp">];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
}

def LowerToVendor : Pass<"chem-lower-to-vendor", "::mlir::ModuleOp"> {
  let summary = "Lower what is left of the gpu dialect to NVVM or ROCDL";
  let description = [{
    Follows `--chem-lower-to-llvm`. Also marks `@chem_kernel` as a kernel, with
    the size of its blocks.
  }];
  let options = [
    Option<"vendor", "vendor", "::chem::Vendor", "::chem::Vendor::NVIDIA",
           "Who makes the GPU", [{::llvm::cl::values(
             clEnumValN(::chem::Vendor::NVIDIA, "nvidia", "NVVM"),
             clEnumValN(::chem::Vendor::AMD, "amd", "ROCDL"))}]>];
  let dependentDialects = ["::mlir::LLVM::LLVMDialect",
                           "::mlir::NVVM::NVVMDialect",
                           "::mlir::ROCDL::ROCDLDialect"];
}

#endif // CHEM_GPU_TD
