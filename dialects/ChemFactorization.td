// What --chem-factorize-jacobian adds to a mechanism. Part of ChemOps.td.

def Chem_Unknown : AnyTypeOf<[Chem_SpeciesType, F64], "species or auxiliary">;

def Chem_AuxiliaryOp : Chem_MechanismMemberOp<"auxiliary", [Chem_NamedResult]> {
  let summary = "Makes a value an extra unknown of the linear systems";
  let description = [{
    Yields its operand, a function of many concentrations such as the sum of
    all peroxy radicals. Rates are differentiated with respect to the result,
    and the result with respect to the species, so the Jacobian gains one row
    and one column where it would otherwise gain a dense block.

    ```mlir
    %A = chem.species "A"
    %B = chem.species "B"
    %a = chem.concentration %A
    %b = chem.concentration %B
    %sum = arith.addf %a, %b : f64
    %ro2 = chem.auxiliary %sum
    ```
  }];
  let arguments = (ins F64:$value);
  let results = (outs F64:$result);
  let assemblyFormat = "$value attr-dict";
}

def Chem_FactorizationOp : Chem_MechanismMemberOp<"factorization",
    [NoRegionArguments, NoTerminator, SingleBlock]> {
  let summary = "The symbolic LU factorisation of the Jacobian";
  let description = [{
    Holds one `chem.row` for each integrated species and each auxiliary, in the
    order of elimination.

    ```mlir
    %A = chem.species "A"
    %B = chem.species "B"
    chem.factorization {
      chem.row %A entries(%B)
      chem.row %B entries(%A)
    }
    ```
  }];
  let regions = (region SizedRegion<1>:$bodyRegion);
  let assemblyFormat = "attr-dict-with-keyword $bodyRegion";
  let hasRegionVerifier = 1;
}

def Chem_RowOp : Chem_Op<"row",
    [AttrSizedOperandSegments, HasParent<"FactorizationOp">]> {
  let summary = "One row of the factorised matrix";
  let description = [{
    Beside the diagonal, the row of `pivot` has an entry in the column of each
    unknown that its tendency depends on, and `fill` where elimination makes
    one. An auxiliary is written with its type: `%ro2 : f64`.
  }];
  let arguments = (ins Chem_Unknown:$pivot, Variadic<Chem_Unknown>:$entries,
                       Variadic<Chem_Unknown>:$fill);
  let assemblyFormat = [{
    custom<Unknown>($pivot, type($pivot))
    (`entries` `(` custom<Unknowns>($entries, type($entries))^ `)`)?
    (`fill` `(` custom<Unknowns>($fill, type($fill))^ `)`)? attr-dict
  }];
}
