// RUN: chem-opt %s --chem-fold-constant-species -o %t
// RUN: FileCheck %s < %t
// RUN: chem-opt %t --chem-fold-constant-species | diff %t -

chem.mechanism @m version 1 unit "molecules/cm3" {
  %O = chem.species "O"
  %O3 = chem.species "O3"
  // CHECK: %H2O = chem.species fixed "H2O" initial 1
  %H2O = chem.species fixed "H2O" initial 1
  %half = arith.constant 0.5 : f64
  %X = chem.species fixed "X" = %half
  %air = chem.environment air
  %M = chem.species fixed "M" = %air
  %k = chem.input "k"

  // The host gives water, so its initial value must not fold.
  // CHECK:      %[[WATER:.*]] = chem.concentration %H2O
  // CHECK-NEXT: %[[BOTH:.*]] = arith.mulf %[[WATER]], %air
  // CHECK-NEXT: %[[RATE:.*]] = arith.mulf %k, %[[BOTH]]
  // CHECK-NEXT: chem.reaction %O -> %O3 rate %[[RATE]] stated %k
  chem.reaction %O + %H2O + %M -> %O3 + %M rate %k

  // CHECK:      %[[KNOWN:.*]] = arith.constant 7.500000e-01
  // CHECK-NEXT: chem.reaction %O3 -> none rate %[[KNOWN]] stated
  %three = arith.constant 3.0 : f64
  chem.reaction %O3 + 2 %X -> %H2O rate %three

  // CHECK:      %[[SUM:.*]] = arith.constant 3.500000e+00
  // CHECK-NEXT: chem.reaction %O -> none rate %[[SUM]]{{$}}
  %x = chem.concentration %X
  %sum = arith.addf %x, %three : f64
  chem.reaction %O -> none rate %sum
}
