#ifndef CHEM_OPS_TD
#define CHEM_OPS_TD

include "ChemInterfaces.td"
include "ChemTypes.td"
include "mlir/IR/OpAsmInterface.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

class Chem_MechanismMemberOp<string mnemonic, list<Trait> traits = []>
    : Chem_Op<mnemonic, traits # [HasParent<"MechanismOp">]>;

defvar Chem_NamedResult =
    DeclareOpInterfaceMethods<OpAsmOpInterface, ["getAsmResultNames"]>;

def Chem_MechanismOp : Chem_Op<"mechanism",
    [IsolatedFromAbove, NoRegionArguments, NoTerminator, SingleBlock, Symbol]> {
  let summary = "A system of reactions";
  let description = [{
    Holds the species, rate laws and reactions. `version` is the version of
    this textual format. `unit` is the unit of all concentrations:
    `"molecules/cm3"`, `"mol/m3"` or `"ppm"`.

    Beside `chem` ops the body may hold, on `f64` and `i1` values:
    `arith.{constant, addf, subf, mulf, divf, negf, minimumf, maximumf, cmpf,
    select, andi, ori, xori}` and `math.{exp, log, log10, powf, sqrt, absf, sin,
    cos, tan, asin, acos, atan, sinh, cosh, tanh, floor, ceil, trunc, round}`.

    ```mlir
    chem.mechanism @decay version 1 unit "ppm" {
      %A = chem.species "A"
      %k = arith.constant 1.0e-3 : f64
      chem.reaction %A -> none rate %k
    }
    ```
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, I32Attr:$version,
                       Chem_Unit:$unit);
  let regions = (region SizedRegion<1>:$bodyRegion);
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$name, "ConcentrationUnit":$unit)>];
  let assemblyFormat = [{
    $sym_name `version` custom<Version>($version) `unit` $unit
    attr-dict-with-keyword $bodyRegion
  }];
  let extraClassDeclaration = [{
    /// The version of the format that this release writes.
    static constexpr unsigned formatVersion = 1;
  }];
  let hasVerifier = 1;
  let hasRegionVerifier = 1;
}

def Chem_SpeciesOp : Chem_MechanismMemberOp<"species", [Chem_NamedResult]> {
  let summary = "Declares a species";
  let description = [{
    | Kind | Meaning |
    |---|---|
    | `variable` (the default) | integrated |
    | `counting` | integrated, but never a reactant and outside the error control |
    | `fixed` | constant over a step: the value after `=`, or else given by the host |
    | `unused` | declared by the source but no part of the system; hosts have no place for it |

    `initial` is the concentration to use when none is given, `composition`
    counts atoms by element, and `molar_mass` is in g/mol.

    ```mlir
    %NO2 = chem.species "NO2" initial 2.5e11 composition {N = 1, O = 2}
    %air = chem.environment air
    %M = chem.species fixed "M" = %air
    ```
  }];
  let arguments = (ins StrAttr:$name,
      DefaultValuedAttr<Chem_SpeciesKind, "SpeciesKind::Variable">:$kind,
      Optional<F64>:$rule, OptionalAttr<F64Attr>:$initial,
      OptionalAttr<DictionaryAttr>:$composition,
      OptionalAttr<F64Attr>:$molar_mass);
  let results = (outs Chem_SpeciesType:$result);
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$name, "SpeciesKind":$kind,
                   CArg<"::mlir::Value", "{}">:$rule)>];
  let assemblyFormat = [{
    custom<Kind>($kind) `` $name (`=` $rule^)?
    oilist(`initial` custom<Number>($initial)
         | `composition` custom<Composition>($composition)
         | `molar_mass` custom<Number>($molar_mass)) attr-dict
  }];
  let extraClassDeclaration = [{
    /// Whether the solver advances this species.
    bool isIntegrated() {
      return getKind() == SpeciesKind::Variable ||
             getKind() == SpeciesKind::Counting;
    }
  }];
  let hasVerifier = 1;
}

def Chem_ReactionOp
    : Chem_MechanismMemberOp<"reaction", [AttrSizedOperandSegments]> {
  let summary = "A mass-action reaction";
  let description = [{
    The flux is `rate` times each reactant's concentration to the power of its
    coefficient. The reaction consumes its reactants' coefficients and makes
    its products' yields, which may be fractional or negative. A species may
    occur several times on a side; `none` is an empty side, and `hv` marks
    photolysis. Reactions are numbered from 1 in the order they stand.

    A pass that moves reactants into `rate` keeps the coefficient as the
    mechanism gave it under `stated`, since that is the one reported to hosts.

    ```mlir
    %NO = chem.species "NO"
    %NO2 = chem.species "NO2"
    %PAR = chem.species "PAR"
    %k = arith.constant 2.0e-20 : f64
    chem.reaction "R7" 2 %NO -> 1.5 %NO2 - 0.11 %PAR rate %k
    ```
  }];
  let arguments = (ins OptionalAttr<StrAttr>:$label,
      Variadic<Chem_SpeciesType>:$reactants, DenseF64ArrayAttr:$orders,
      UnitAttr:$photolysis,
      Variadic<Chem_SpeciesType>:$products, DenseF64ArrayAttr:$yields,
      F64:$rate, Optional<F64>:$stated);
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$label,
                   "::llvm::ArrayRef<Term>":$reactants,
                   "::llvm::ArrayRef<Term>":$products, "::mlir::Value":$rate,
                   CArg<"bool", "false">:$photolysis)>];
  let assemblyFormat = [{
    custom<Label>($label) `` custom<Reactants>($reactants, $orders, $photolysis)
    `->` custom<Products>($products, $yields)
    `rate` $rate (`stated` $stated^)? attr-dict
  }];
  let extraClassDeclaration = [{
    ::llvm::SmallVector<Term> getReactantTerms();
    ::llvm::SmallVector<Term> getProductTerms();
    void setReactantTerms(::llvm::ArrayRef<Term> terms);
    void setProductTerms(::llvm::ArrayRef<Term> terms);

    /// What one unit of flux does to each integrated species that it changes.
    ::llvm::SmallVector<Term> getNetChanges();

    /// The coefficient as the mechanism gave it.
    ::mlir::Value getStatedRate() {
      return getStated() ? getStated() : getRate();
    }
  }];
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// What a cell supplies
//===----------------------------------------------------------------------===//

def Chem_EnvironmentOp
    : Chem_MechanismMemberOp<"environment", [Pure, Chem_NamedResult]> {
  let summary = "A physical quantity of the cell";
  let description = [{
    `temperature` in K, `pressure` in Pa, the solar `zenith` angle in degrees,
    or the density of `air`: in mol/m3 where that is the mechanism's unit, and
    otherwise in molecules/cm3.

    ```mlir
    %temperature = chem.environment temperature
    ```
  }];
  let arguments = (ins Chem_Quantity:$quantity);
  let results = (outs F64:$result);
  let assemblyFormat = "$quantity attr-dict";
}

def Chem_InputOp : Chem_MechanismMemberOp<"input", [Chem_NamedResult]> {
  let summary = "A named value that the host gives for each cell";
  let description = [{
    Inputs are numbered in the order they stand, and no pass removes one. The
    optional role is `photolysis`, `heterogeneous`, `emission` or `loss`.

    ```mlir
    %j = chem.input "PHOTOL(2)" photolysis unit "1/s"
    ```
  }];
  let arguments = (ins StrAttr:$name, OptionalAttr<Chem_InputRole>:$role,
                       OptionalAttr<StrAttr>:$unit);
  let results = (outs F64:$result);
  let assemblyFormat = "$name ($role^)? (`unit` $unit^)? attr-dict";
  let hasVerifier = 1;
}

def Chem_HostCoefficientOp : Chem_MechanismMemberOp<"host_coefficient"> {
  let summary = "A rate coefficient that only the host can compute";
  let description = [{
    Stands for the whole coefficient of the reaction with this number. `code`
    is the source's text for it, which Chem passes on but never evaluates.

    ```mlir
    %A = chem.species "A"
    %k = chem.host_coefficient 1 code "Uptake(State_Het)"
    chem.reaction %A -> none rate %k
    ```
  }];
  let arguments = (ins ConfinedAttr<I32Attr, [IntPositive]>:$reaction,
                       OptionalAttr<StrAttr>:$code);
  let results = (outs F64:$result);
  let assemblyFormat = "$reaction (`code` $code^)? attr-dict";
}

def Chem_HostCodeOp : Chem_MechanismMemberOp<"host_code"> {
  let summary = "Source text that is meant for the host";
  let description = [{
    Keeps a block of the host's language for interfaces that must reproduce it.
    `place` says where it belongs. No rate depends on it. The box model takes the
    times, conditions and tolerances of a KPP model from its `F90_INIT`.

    ```mlir
    chem.host_code "F90_GLOBAL" "REAL(dp) :: PHOTOL(200)"
    ```
  }];
  let arguments = (ins StrAttr:$place, StrAttr:$code);
  let assemblyFormat = "$place $code attr-dict";
}

def Chem_ConcentrationOp : Chem_MechanismMemberOp<"concentration", [Pure]> {
  let summary = "The concentration of a species, for use in a rate";
  let description = [{
    The value follows the state as the solver advances, and the Jacobian takes
    account of that. With `held` it is the value at the start of the call.

    ```mlir
    %CH3O2 = chem.species "CH3O2"
    %c = chem.concentration %CH3O2
    ```
  }];
  let arguments = (ins Chem_SpeciesType:$species, UnitAttr:$held);
  let results = (outs F64:$result);
  let assemblyFormat = "$species (`held` $held^)? attr-dict";
  let extraClassDeclaration = [{
    SpeciesOp getSpeciesOp();

    /// Whether the value changes during an integration.
    bool followsState();
  }];
  let hasVerifier = 1;
  let hasFolder = 1;
}

include "ChemRateLaws.td"
include "ChemFactorization.td"
include "ChemLanes.td"

#endif // CHEM_OPS_TD
