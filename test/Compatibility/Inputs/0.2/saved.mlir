module {
  chem.mechanism @saved version 1 unit "molecules/cm3" {
    %A = chem.species "A"
    %B = chem.species "B"
    %C = chem.species "C"
    %J_4 = chem.input "J(4)" photolysis unit "1/s"
    chem.reaction %A + hv -> %B rate %J_4
    %temperature = chem.environment temperature
    %cst = arith.constant 2.000000e-02 : f64
    %cst_0 = arith.constant -3.000000e+02 : f64
    %0 = arith.divf %cst_0, %temperature : f64
    %1 = math.exp %0 : f64
    %2 = arith.mulf %1, %cst : f64
    chem.reaction %A -> none rate %2
    %3 = chem.concentration %B
    %cst_1 = arith.constant 1.000000e-13 : f64
    %4 = arith.mulf %3, %cst_1 : f64
    chem.reaction %C -> none rate %4
  }
}
