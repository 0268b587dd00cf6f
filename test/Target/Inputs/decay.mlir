chem.mechanism @decay version 1 unit "mol/m3" {
  %water = chem.species fixed "H2O"
  %A = chem.species "A"
  %B = chem.species "a-pinene*/"
  %a = chem.species "a"
  %t = chem.environment temperature
  %air = chem.environment air
  %j = chem.input "count" unit "1/s"
  %k = chem.arrhenius %t a = 2.0e-3, c = -300
  %k2 = arith.mulf %k, %air : f64
  chem.reaction "wet" %A + %water -> %B rate %k2
  chem.reaction %a + hv -> none rate %j
}
