// Every kind of value that a host gives, and a rate that follows a sum of species.
chem.mechanism @small version 1 unit "molecules/cm3" {
  %A = chem.species "A" initial 1.0e9
  %B = chem.species "B"
  %F = chem.species fixed "F"
  %C = chem.species "C"
  %D = chem.species "D"
  %E = chem.species "E"
  %t = chem.environment temperature
  %air = chem.environment air
  %j = chem.input "jA" photolysis unit "1/s"
  %scale = chem.input "scale"
  chem.reaction "light" %A + hv -> %B rate %j
  %k2 = chem.arrhenius %t a = 2.0e-12, c = -300
  chem.reaction %B + %F -> %C rate %k2
  %k3 = chem.host_coefficient 3 code "f()"
  chem.reaction 2 %C -> %D rate %k3
  %a = chem.concentration %A
  %b = chem.concentration %B
  %c = chem.concentration %C
  %d = chem.concentration %D
  %e = chem.concentration %E
  %bc = arith.addf %b, %c : f64
  %de = arith.addf %d, %e : f64
  %all = arith.addf %bc, %de : f64
  %sum = arith.addf %a, %all : f64
  %whole = arith.addf %sum, %air : f64
  %share = arith.divf %sum, %whole : f64
  %k4 = arith.mulf %share, %scale : f64
  chem.reaction %D -> %E rate %k4
}
