chem.mechanism @decay version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %k = arith.constant 1.0e-3 : f64
  chem.reaction %A -> %B rate %k
}
