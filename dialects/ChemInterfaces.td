#ifndef CHEM_INTERFACES_TD
#define CHEM_INTERFACES_TD

include "mlir/IR/Interfaces.td"

def Chem_RateLaw : OpInterface<"RateLaw"> {
  let cppNamespace = "::chem";
  let description = [{
    A formula for a rate coefficient. Passes, reports and exports know a law by
    these methods, so they need no case for a new one.
  }];
  let methods = [
    InterfaceMethod<
      "Builds the formula from `arith` and `math` ops, and returns its value.",
      "::mlir::Value", "expand", (ins "::mlir::ImplicitLocOpBuilder &":$builder)>,
    InterfaceMethod<[{
        The value for these operands, by libm. It is written apart from `expand`,
        so that tests can hold the compiled code to it.
      }], "double", "evaluate", (ins "::llvm::ArrayRef<double>":$operands)>];
}

#endif // CHEM_INTERFACES_TD
