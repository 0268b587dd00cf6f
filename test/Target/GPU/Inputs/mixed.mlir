// Every kind of value that a host gives, and a rate that follows a sum of species.
chem.mechanism @mixed version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %D = chem.species "D"
  %E = chem.species "E"
  %made = chem.species counting "made"
  %F = chem.species fixed "F"
  %t = chem.environment temperature
  %air = chem.environment air
  %zenith = chem.environment zenith
  %j = chem.input "J" photolysis unit "1/s"
  %scale = chem.input "scale"

  %degree = arith.constant 0.017453292519943295 : f64
  %angle = arith.mulf %zenith, %degree : f64
  %sun = math.cos %angle : f64
  %k1 = arith.mulf %j, %sun : f64
  chem.reaction %A + hv -> %B + %made rate %k1
  %k2 = chem.arrhenius %t a = 2.0e-9, b = -1.5, c = -300
  chem.reaction %B + %F -> %C rate %k2
  %k3 = chem.host_coefficient 3 code "f()"
  chem.reaction 2 %C -> %D rate %k3

  %a = chem.concentration %A
  %b = chem.concentration %B
  %c = chem.concentration %C
  %d = chem.concentration %D
  %e = chem.concentration %E
  %ab = arith.addf %a, %b : f64
  %cd = arith.addf %c, %d : f64
  %abcd = arith.addf %ab, %cd : f64
  %sum = arith.addf %abcd, %e : f64
  %share = arith.divf %sum, %air : f64
  %k4 = arith.mulf %share, %scale : f64
  chem.reaction %D -> %E rate %k4
  %k5 = chem.host_coefficient 5 code "g()"
  chem.reaction %E -> %A rate %k5
}
