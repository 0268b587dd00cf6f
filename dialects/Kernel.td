#ifndef CHEM_KERNEL_TD
#define CHEM_KERNEL_TD

include "mlir/Pass/PassBase.td"

class KernelPass<string flag> : Pass<flag, "::mlir::ModuleOp">;

def FloorConcentrations : KernelPass<"chem-floor-concentrations"> {
  let summary = "Keep formulas on the near side of their poles";
  let description = [{
    Divisors, roots and logarithms read a concentration that only an overshoot can make
    negative as `max(concentration, floor)`. The solver fills the buffer `floors`. The
    selection `overdrawn` lists the species that go below zero in earnest, by a negative yield.
  }];
}

def Differentiate : KernelPass<"chem-differentiate"> {
  let summary = "Write out the terms of the Jacobian";
  let description = [{
    Replaces each `kernel.derivative` by terms. A product gets one for each element of the
    state among its factors, and one for each unknown that its coefficient depends on, whose
    slope becomes new arithmetic. An auxiliary `z = g(y)` gets the row of `g(y) - z`.

    Where a divisor is 0, the slope is taken at 1e-100. The infinite slope of a root or a
    logarithm at 0, as in a fall-off whose third body is absent, is taken as 0.
  }];
}

def RampConditions : KernelPass<"chem-ramp-conditions"> {
  let summary = "Let the host's values go linearly over a call";
  let description = [{
    Each condition, input, host coefficient and fixed species becomes `start + clock * change`.
    The solver fills the buffers `change.*`, and takes `clock` from 0 to 1. The function `drift`
    gives the change of the tendencies with the clock, which each stage needs.

    This pass and the three that follow need a system in double that has been differentiated,
    and not yet outlined. This one comes first.
  }];
  let options = [
    ListOption<"inputs", "inputs", "std::string", "If there are any, only these inputs change">];
}

def IntegrateRates : KernelPass<"chem-integrate-rates"> {
  let summary = "Add the kernel that integrates each reaction's rate";
  let description = [{
    A Rosenbrock stage with the argument `Y` and the result `k`, in a step from `y`, moves the
    species by the fluxes `r(Y) + r'(y) k`. The function `integrands` gives these for each
    reaction, and `Y + k` for each species. Their weighted sums over the stages are what
    counting species would have held.
  }];
}

def AddTangent : KernelPass<"chem-add-tangent"> {
  let summary = "Add the kernels of the tangent";
  let description = [{
    Differentiates a stage's fluxes `r(Y) + r'(y) k` in forward mode, with `k` held.
    `tangent.parameters` takes a direction to the changes of all that does not depend on the
    state. `tangent.stage` gives the right-hand side of one stage, in `tendencies`.
  }];
}

def AddAdjoint : KernelPass<"chem-add-adjoint"> {
  let summary = "Add the kernels of the adjoint";
  let description = [{
    Differentiates a stage's fluxes `r(Y) + r'(y) k` in reverse mode, with `k` held.
    `adjoint.solve` solves with the transposed factors. `adjoint.stage` then gives the weights of `y`,
    of `Y` and of all that does not depend on the state. `adjoint.parameters` takes the last to the gradient.
  }];
}

def NarrowPrecision : KernelPass<"chem-narrow-precision"> {
  let summary = "Add a copy of the system that works in single precision";
  let description = [{
    With `mixed` the copy has its Jacobian, factors and solves in `f32`. With `single` it has
    the state and the tendencies so too. The first system stays as it is, for the cells
    that the copy cannot solve and for all tasks but integration. It must have been
    differentiated, and not yet outlined.

    Formulas stay in `f64`. A product `k A B` becomes `(k s) (A / s) B`, where `s` is a
    power of two near 1e15 molecules/cm3. So coefficients of any order fit an `f32`.
  }];
  let options = [
    Option<"precision", "precision", "::chem::Precision", "::chem::Precision::Double",
           "What is to be in single precision", [{::chem::getPrecisionValues()}]>];
}

def OutlineCoefficients : KernelPass<"chem-outline-coefficients"> {
  let summary = "Move formulas into kernels, by how often they must run";
  let description = [{
    Afterwards each factor of a term, and each value of a selection, is a constant or an
    element. Three buffers hold them, and a `kernel.func` of the same name fills each:

    | Buffer | Holds | Filled |
    |---|---|---|
    | `parameters` | what does not depend on the state | when a cell arrives |
    | `changing_rates` | the other coefficients | before each tendency |
    | `changing_slopes` | their slopes | before each Jacobian |

    A formula of an `argument` buffer is computed in the function that needs it. Values of type `f32` go to a second buffer, whose name ends in `.f32`.
  }];
}

def ChooseForms : KernelPass<"chem-choose-forms"> {
  let summary = "Choose between unrolled code and tables";
  let description = [{
    A `hot` function of at most `unroll-limit` operations is unrolled. Every other becomes
    loops over tables, which keeps the time to compile linear and small. An op of a formula
    counts as 8 operations. Both forms round alike.
  }];
  let options = [
    Option<"unrollLimit", "unroll-limit", "unsigned", "60000",
           "The most operations of a function that is unrolled">];
}

def ScheduleKernels : KernelPass<"chem-schedule-kernels"> {
  let summary = "Order the work so that its numbers are in the cache";
  let description = [{
    Divides the pivots of each factorisation into panels that fit the first level of cache.
    An unrolled first stage is fused, and gets tiles that fit the registers. It then computes each
    entry of the Jacobian when it first needs it, and substitutes on the way. No result changes.
  }];
  let options = [
    Option<"registers", "registers", "unsigned", "16",
           "How many floating-point registers the target has">];
}

def LayOutBuffers : KernelPass<"chem-lay-out-buffers"> {
  let summary = "Give each buffer its place in a cell's workspace";
  let description = [{
    Buffers follow one another, and the transient ones of each type share the same bytes.
  }];
}

#endif // CHEM_KERNEL_TD
