#ifndef CHEM_PIPELINE_TD
#define CHEM_PIPELINE_TD

include "mlir/Pass/PassBase.td"

def LowerToKernels : Pass<"chem-lower-to-kernels", "::mlir::ModuleOp"> {
  let summary = "Turn a mechanism into kernels for one cell";
  let description = [{
    Runs `--chem-convert-to-kernels`, `--chem-floor-concentrations`,
    `--chem-differentiate`, `--chem-narrow-precision`, `--chem-outline-coefficients`,
    `--chem-choose-forms`, `--chem-schedule-kernels`, `--chem-lay-out-buffers` and
    `--chem-emit-kernels`.
    It does nothing to a module that has been through them.
  }];
  let options = [
    Option<"unrollLimit", "unroll-limit", "unsigned", "60000",
           "The most operations of a kernel that is unrolled">,
    Option<"registers", "registers", "unsigned", "16",
           "How many floating-point registers the target has">,
    Option<"partSize", "part-size", "unsigned", "1600",
           "The most operations in one function of an unrolled kernel">,
    Option<"precision", "precision", "::chem::Precision", "::chem::Precision::Double",
           "What is to be in single precision", [{::chem::getPrecisionValues()}]>];
}

#endif // CHEM_PIPELINE_TD
