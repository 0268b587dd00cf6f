// First-order decays, whose solutions are integrals of their coefficients.
chem.mechanism @decay version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %D = chem.species "D"
  %tracer = chem.species unused "tracer"
  %j = chem.input "j" photolysis unit "1/s"
  chem.reaction "J" %A + hv -> 2 %B rate %j
  %temperature = chem.environment temperature
  %k = chem.arrhenius %temperature a = 1.0e+3, c = -5000
  %factor = chem.species fixed "factor" = %k
  %one = arith.constant 1.0 : f64
  chem.reaction "heat" %C + %factor -> %D rate %one
}
