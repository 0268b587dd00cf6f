#ifndef CHEM_DIALECT_TD
#define CHEM_DIALECT_TD

include "mlir/IR/OpBase.td"

def Chem_Dialect : Dialect {
  let name = "chem";
  let cppNamespace = "::chem";
  let summary = "Species, reactions and rate laws of a chemical mechanism";
  let description = [{
    A `chem.mechanism` declares species, computes rate coefficients from the
    state of one grid cell, and lists reactions. Coefficients are `f64` values,
    made by the rate-law ops below and by ordinary `arith` and `math` ops.

    ```mlir
    chem.mechanism @leighton version 1 unit "molecules/cm3" {
      %NO = chem.species "NO"
      %NO2 = chem.species "NO2" initial 2.5e11
      %O3 = chem.species "O3" composition {O = 3}
      %temperature = chem.environment temperature
      %j = chem.input "jNO2" photolysis unit "1/s"
      chem.reaction "J1" %NO2 + hv -> %NO + %O3 rate %j
      %k = chem.arrhenius %temperature a = 3.0e-12, c = -1500
      chem.reaction "R1" %NO + %O3 -> %NO2 rate %k
    }
    ```

    Time is in seconds and concentrations are in the mechanism's unit. A number
    with an exponent needs a decimal point: `3.0e-12`, not `3e-12`. Attributes
    in trailing braces are notes on the source; they never change a rate. Those
    that begin with `kpp.`, `cmaq.` or `spack.` serve that format's hosts, and
    their places and types are verified.
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect",
                           "::mlir::math::MathDialect"];
  let useDefaultTypePrinterParser = 1;
  let useDefaultAttributePrinterParser = 1;
  let hasConstantMaterializer = 1;
}

class Chem_Op<string mnemonic, list<Trait> traits = []>
    : Op<Chem_Dialect, mnemonic, traits>;

#endif // CHEM_DIALECT_TD
