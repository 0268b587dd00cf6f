// Rates that every format can express.
chem.mechanism @laws version 1 unit "molecules/cm3" {
  %T = chem.environment temperature
  %air = chem.environment air
  %M = chem.species fixed "M" = %air
  %share = arith.constant 0.2095 : f64
  %oxygen = arith.mulf %share, %air : f64
  %O2 = chem.species fixed "O2" = %oxygen
  %H2O = chem.species fixed "H2O"
  %O = chem.species "O"
  %O3 = chem.species "O3" composition {O = 3}
  %NO = chem.species "NO" composition {N = 1, O = 1}
  %NO2 = chem.species "NO2" composition {N = 1, O = 2}
  %OH = chem.species "OH"
  %HO2 = chem.species "HO2"
  %HNO3 = chem.species "HNO3"
  %PAR = chem.species "PAR"

  %j = chem.input "jNO2" photolysis unit "1/s"
  chem.reaction "J1" %NO2 + hv -> %NO + %O rate %j
  %k2 = chem.arrhenius %T a = 6.0e-34, b = -2.4
  chem.reaction "R2" %O + %O2 + %M -> %O3 + %M rate %k2
  %k3 = chem.arrhenius %T a = 3.0e-12, c = -1500
  chem.reaction "R3" %NO + %O3 -> %NO2 + %O2 rate %k3
  %k0 = chem.arrhenius %T a = 1.8e-30, b = -3
  %low = arith.mulf %k0, %air : f64
  %high = arith.constant 2.8e-11 : f64
  %fc = arith.constant 0.6 : f64
  %n = arith.constant 1.25 : f64
  %k4 = chem.falloff low %low, high %high, broadening %fc, width %n
  chem.reaction "R4" %OH + %NO2 -> %HNO3 rate %k4
  %k5 = chem.arrhenius %T a = 3.0e-34, b = 0.5, c = 2660, t0 = 298
  chem.reaction "R5" 2 %HO2 + %H2O -> none rate %k5
  %k6 = chem.tunneling %T a = 5.0e15, c = -12200, d = 1.0e8
  chem.reaction "R6" %HO2 -> -0.11 %PAR + 1.5 %OH rate %k6
  %source = arith.constant 1.0e5 : f64
  chem.reaction "E7" none -> %NO + 0.25 %PAR rate %source
  %uptake = chem.input "uptake" heterogeneous unit "1/s"
  %half = arith.constant 0.5 : f64
  %k8 = arith.mulf %half, %uptake : f64
  chem.reaction "H8" %HNO3 -> none rate %k8

  // x/(1 + x/y) is a fall-off, and a sum is several reactions for MUSICA.
  %a = chem.arrhenius %T a = 2.4e-14, c = 460
  %y = chem.arrhenius %T a = 2.7e-17, c = 2199
  %x0 = chem.arrhenius %T a = 6.5e-34, c = 1335
  %x = arith.mulf %x0, %air : f64
  %ratio = arith.divf %x, %y : f64
  %one = arith.constant 1.0 : f64
  %below = arith.addf %one, %ratio : f64
  %curve = arith.divf %x, %below : f64
  %k9 = arith.addf %a, %curve : f64
  chem.reaction "R9" %OH + %HNO3 -> %NO2 + %H2O rate %k9

  %P = chem.environment pressure
  %slope = arith.constant 6.0e-6 : f64
  %rise = arith.mulf %slope, %P : f64
  %factor = arith.addf %one, %rise : f64
  %base = arith.constant 1.5e-13 : f64
  %k10 = arith.mulf %base, %factor : f64
  chem.reaction "R10" %OH + %PAR -> %HO2 rate %k10
}
