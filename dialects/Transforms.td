#ifndef CHEM_TRANSFORMS_TD
#define CHEM_TRANSFORMS_TD

include "mlir/Pass/PassBase.td"

// The passes count with ALWAYS_ENABLED_STATISTIC: the statistics of ODS are
// compiled out of a release build of MLIR.
class MechanismPass<string flag> : Pass<flag, "::mlir::ModuleOp">;

def FoldConstantSpecies : MechanismPass<"chem-fold-constant-species"> {
  let summary = "Move fixed reactants into their rate coefficients";
  let description = [{
    Afterwards no reaction lists a fixed species. A fixed reactant multiplies
    the coefficient, by its value if the mechanism gives one, and a fixed
    product is dropped. The declarations stay, so hosts see no change. Factors
    are regrouped, which can change the last bit of a flux.
  }];
}

def HoldCoefficients : MechanismPass<"chem-hold-coefficients"> {
  let summary = "Hold coefficients that depend on concentrations over a call";
  let description = [{
    Marks every `chem.concentration` as `held`, so that sums such as RO2 keep
    the value they had when the call began. This changes results: it is for
    hosts that must match a solver that does the same.
  }];
}

def TakeHostCoefficients : MechanismPass<"chem-take-host-coefficients"> {
  let summary = "Take every rate coefficient from the host";
  let description = [{
    Replaces each reaction's rate by a `chem.host_coefficient` and drops the
    rate laws, for hosts that compute and keep the coefficients themselves. The
    host's coefficient includes those fixed reactants whose value the mechanism
    gives, since a host has no place for them.
  }];
}

def IntegrateTime : MechanismPass<"chem-integrate-time"> {
  let summary = "Make the time an unknown, so that rates can follow it";
  let description = [{
    The solver knows no time. This adds a variable species that is made at a
    rate of 1, and puts its concentration wherever rates read `input`. They then
    change within a step, with their derivatives in the Jacobian and under the
    error control. The host gives the time at the start as that concentration.

    The species is declared where the input is, and its reaction comes last. The
    input stays, and nothing needs it.
  }];
  let options = [
    Option<"input", "input", "std::string", [{"TIME"}],
           "The input that is the time in seconds">,
    Option<"clock", "clock", "std::string", [{"clock"}],
           "The name of the new species">];
}

def CountReactions : MechanismPass<"chem-count-reactions"> {
  let summary = "Add counting species that integrate reactions' fluxes";
  let description = [{
    For each of `reactions`, adds a counting species `RR<n>` that reaction `n`
    makes with a yield of 1. For each of `families`, written as `Pname:A+B` or
    `Lname:A+B`, adds one that counts the net production or the net loss of those
    species in each reaction that has any.

    Counting species take the very steps that the others take and have no say in
    them. So a budget closes to rounding, and the other results keep their bits.
  }];
  let options = [
    ListOption<"reactions", "reactions", "unsigned",
               "The numbers of the reactions to count, from 1">,
    ListOption<"families", "families", "std::string",
               "The families to count">];
}

def ExpandRateLaws : MechanismPass<"chem-expand-rate-laws"> {
  let summary = "Replace rate laws by their formulas";
  let description = [{
    Writes each rate law out in `arith` and `math` ops, as the dialect's
    reference gives it.
  }];
}

def SpecializeRateLaws : MechanismPass<"chem-specialize-rate-laws"> {
  let summary = "Reduce rate laws to the least arithmetic";
  let description = [{
    Expands the rate laws, then rewrites products of constants, powers of T and
    `exp(c / T)`, whether they came from a rate law or from plain arithmetic:

        a * (T / t0)^b * exp(c / T)  ->  a' * exp(b * log(T / 300)) * exp(c * (1 / T))

    Factors equal to 1 vanish and small whole powers become multiplications.
    The logarithm of such a product and one more factor, as in a fall-off,
    becomes a sum, with an absolute error of about 1e-15.
    Whatever occurs twice, such as `1 / T`, `log(T / 300)`, an exponential or a
    part of a fall-off, is computed once for the whole mechanism.

    A coefficient changes by about 1e-16 of itself times the size of its
    exponent. Values that decide a comparison or a rounding are left exact.
  }];
}

def ShareExponentials : MechanismPass<"chem-share-exponentials"> {
  let summary = "Compute most exponentials as products of a few";
  let description = [{
    Among the exponentials `exp(k * x)` of one `x`, which
    `--chem-specialize-rate-laws` leaves, replaces each whose `k` is a sum of
    smaller ones of its sign:

        exp(350 * x)  ->  exp(100 * x) * exp(250 * x)

    `k` must be a decimal with at most six places. No result is the product of
    more than 8 exponentials, which adds at most 3e-15 to its relative error.
    A coefficient's last bits therefore depend on the mechanism's other rates.
    Values that decide a comparison or a rounding are left exact.
  }];
}

def FactorizeJacobian : MechanismPass<"chem-factorize-jacobian"> {
  let summary = "Find the Jacobian's pattern and factorise it symbolically";
  let description = [{
    Records the sparsity, an order of elimination that keeps fill-in low, and
    the fill-in itself in a `chem.factorization`, replacing any earlier one. A
    value that depends on many species and is used more than once becomes a
    `chem.auxiliary`. Species that never react come first and have no say in
    the order of the others.

    `--mlir-pass-statistics` prints the entries of the Jacobian and of its
    factors, and the multiply-adds of one factorisation.
  }];
}

#endif // CHEM_TRANSFORMS_TD
