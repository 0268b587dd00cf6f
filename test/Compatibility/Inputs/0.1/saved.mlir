module {
  chem.mechanism @saved version 1 unit "molecules/cm3" {
    %temperature = chem.environment temperature
    %pressure = chem.environment pressure
    %air = chem.environment air
    %zenith = chem.environment zenith
    %A = chem.species "A" initial 1.0e+09 composition {N = 1, O = 2} molar_mass 46
    %B = chem.species "B"
    %N = chem.species counting "N"
    %M = chem.species fixed "M" = %air
    %H2O = chem.species fixed "H2O" initial 1.0e+17
    %SPARE = chem.species unused "SPARE"
    chem.host_code "F90_GLOBAL" "REAL :: x\0A"
    %J_1 = chem.input "J(1)" photolysis unit "1/s"
    %0 = chem.host_coefficient 2 code "f(State_Het)"
    %k = chem.arrhenius %temperature a = 3.0e-20, b = 0.5, c = -1500, t0 = 298
    %k_0 = chem.tunneling %temperature a = 0.001, c = -200, d = 1.0e+06
    %k_1 = chem.falloff low %J_1, high %k_0, broadening %0, width %0
    %k_2 = chem.branched %k_0, weight %temperature, rival %pressure
    %k_3 = chem.table spline %zenith points [0, 30, 90] values [0.004, 0.002, 0]
    %1 = chem.concentration %H2O
    %2 = arith.mulf %k, %1 : f64
    chem.reaction "J1" %A + hv -> 2 %B + %N rate %J_1
    chem.reaction %A -> none rate %0
    chem.reaction %A + %M -> -0.5 %B rate %k
    chem.reaction %A -> none rate %k_1
    chem.reaction %A -> none rate %k_2
    chem.reaction %A -> none rate %k_3
    chem.reaction %A -> none rate %2
  }
}
