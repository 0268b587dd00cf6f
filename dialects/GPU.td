#ifndef CHEM_GPU_TD
#define CHEM_GPU_TD

include "mlir/Pass/PassBase.td"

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
