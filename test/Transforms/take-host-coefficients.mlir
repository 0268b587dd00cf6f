// RUN: chem-opt %s --chem-take-host-coefficients | FileCheck %s --implicit-check-not=arrhenius --implicit-check-not=code

chem.mechanism @given version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %air = chem.environment air
  %M = chem.species fixed "M" = %air
  %H2O = chem.species fixed "H2O"
  %temperature = chem.environment temperature
  %k = chem.arrhenius %temperature a = 1.0e-12, c = -100

  // The host has no place for M, so its coefficient includes it.
  // CHECK: %[[FIRST:.*]] = chem.host_coefficient 1
  // CHECK-NEXT: chem.reaction %A -> %B rate %[[FIRST]]{{$}}
  chem.reaction %A + %M -> %B rate %k

  // CHECK: %[[SECOND:.*]] = chem.host_coefficient 2
  // CHECK-NEXT: chem.reaction %B + %H2O -> %A rate %[[SECOND]]{{$}}
  %uptake = chem.host_coefficient 2 code "Uptake()"
  chem.reaction %B + %H2O -> %A rate %uptake

  // CHECK: %[[THIRD:.*]] = chem.host_coefficient 3
  // CHECK-NEXT: chem.reaction %B -> none rate %[[THIRD]]{{$}}
  %product = arith.mulf %k, %uptake : f64
  chem.reaction %B -> none rate %product
}
