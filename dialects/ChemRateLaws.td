// Rate laws. Part of ChemOps.td.

class Chem_RateLawOp<string mnemonic>
    : Chem_MechanismMemberOp<mnemonic, [Pure, Chem_NamedResult,
          DeclareOpInterfaceMethods<Chem_RateLaw>]> {
  let results = (outs F64:$result);
  let extraClassDefinition = [{
    void $cppClass::getAsmResultNames(::mlir::OpAsmSetValueNameFn setName) {
      setName(getResult(), "k");
    }
  }];
}

def Chem_ArrheniusOp : Chem_RateLawOp<"arrhenius"> {
  let summary = "A coefficient that depends on temperature alone";
  let description = [{
    `a * (T / t0)^b * exp(c / T)`, with `T`, `t0` and `c` in kelvin and the
    result in the unit of `a`. By default `b` and `c` are 0 and `t0` is 300.

    ```mlir
    %temperature = chem.environment temperature
    %k = chem.arrhenius %temperature a = 1.85e-12, b = 0.12, c = -1690
    ```
  }];
  let arguments = (ins F64:$temperature, F64Attr:$a,
      DefaultValuedAttr<F64Attr, "0.0">:$b, DefaultValuedAttr<F64Attr, "0.0">:$c,
      DefaultValuedAttr<F64Attr, "300.0">:$t0);
  let builders = [
    OpBuilder<(ins "::mlir::Value":$temperature, "double":$a, "double":$b,
                   "double":$c, CArg<"double", "300.0">:$t0)>];
  let assemblyFormat = [{
    $temperature `a` `=` custom<Number>($a) ``
    custom<ArrheniusTerms>($b, $c, $t0) attr-dict
  }];
  let hasVerifier = 1;
  let hasFolder = 1;
}

def Chem_TunnelingOp : Chem_RateLawOp<"tunneling"> {
  let summary = "An Arrhenius law with a correction for quantum tunnelling";
  let description = [{
    `a * exp(c / T + d / T^3)`, with `T` and `c` in K and `d` in K^3.

    ```mlir
    %temperature = chem.environment temperature
    %k = chem.tunneling %temperature a = 5.0e15, c = -12200, d = 1.0e8
    ```
  }];
  let arguments = (ins F64:$temperature, F64Attr:$a, F64Attr:$c, F64Attr:$d);
  let builders = [
    OpBuilder<(ins "::mlir::Value":$temperature, "double":$a, "double":$c,
                   "double":$d)>];
  let assemblyFormat = [{
    $temperature `a` `=` custom<Number>($a) `,` `c` `=` custom<Number>($c) `,`
    `d` `=` custom<Number>($d) attr-dict
  }];
  let hasVerifier = 1;
}

def Chem_FalloffOp : Chem_RateLawOp<"falloff"> {
  let summary = "Troe's fall-off between a low- and a high-pressure limit";
  let description = [{
    `low / (1 + r) * broadening^(1 / (1 + (log10(r) / width)^2))` with
    `r = low / high`. `low` already holds the density of the third body, so
    both limits are in the unit of the result.

    ```mlir
    %temperature = chem.environment temperature
    %air = chem.environment air
    %k0 = chem.arrhenius %temperature a = 1.8e-30, b = -3
    %low = arith.mulf %k0, %air : f64
    %high = arith.constant 2.8e-11 : f64
    %fc = arith.constant 0.6 : f64
    %n = arith.constant 1.0 : f64
    %k = chem.falloff low %low, high %high, broadening %fc, width %n
    ```
  }];
  let arguments = (ins F64:$low, F64:$high, F64:$broadening, F64:$width);
  let assemblyFormat = [{
    `low` $low `,` `high` $high `,` `broadening` $broadening `,` `width` $width
    attr-dict
  }];
}

def Chem_BranchedOp : Chem_RateLawOp<"branched"> {
  let summary = "One branch's share of a coefficient";
  let description = [{
    `total * weight / (weight + rival)`, where `rival` is the weight of the other
    branch. RO2 + NO splits so into a nitrate and an alkoxy branch, whose ops
    have the last two operands swapped.

    ```mlir
    %total = arith.constant 9.0e-12 : f64
    %nitrate = chem.input "nitrate"
    %alkoxy = chem.input "alkoxy"
    %k = chem.branched %total, weight %nitrate, rival %alkoxy
    ```
  }];
  let arguments = (ins F64:$total, F64:$weight, F64:$other_weight);
  let assemblyFormat = [{
    $total `,` `weight` $weight `,` `rival` $other_weight attr-dict
  }];
}

def Chem_TableOp : Chem_RateLawOp<"table"> {
  let summary = "Interpolates in a table";
  let description = [{
    The curve through `values` at the strictly rising `points`, and the first
    or last value outside them. It is `linear`, or a cubic `spline` with a
    continuous second derivative and a slope of zero at both ends.

    ```mlir
    %zenith = chem.environment zenith
    %j = chem.table spline %zenith points [0, 60, 90] values [0.01, 0.006, 0]
    ```
  }];
  let arguments = (ins Chem_Interpolation:$interpolation, F64:$argument,
                       DenseF64ArrayAttr:$points, DenseF64ArrayAttr:$values);
  let assemblyFormat = [{
    $interpolation $argument `points` custom<Numbers>($points)
    `values` custom<Numbers>($values) attr-dict
  }];
  let extraClassDeclaration = [{
    /// For each interval, the coefficients of the polynomial in the distance
    /// from its left end, from the constant term up.
    ::llvm::SmallVector<::llvm::SmallVector<double, 4>> getPieces();
  }];
  let hasVerifier = 1;
}
