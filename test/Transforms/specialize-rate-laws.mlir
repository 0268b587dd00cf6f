// RUN: chem-opt %s --chem-specialize-rate-laws | FileCheck %s --implicit-check-not=math.
// RUN: chem-opt %s --chem-specialize-rate-laws --chem-specialize-rate-laws | FileCheck %s --implicit-check-not=math.

// CHECK-LABEL: @shared
// CHECK:      %[[INVERSE:.*]] = arith.divf %{{.*}}, %temperature
// CHECK:      %[[LOG:.*]] = math.log
// CHECK:      %[[E:.*]] = math.exp
// CHECK:      %[[K1:.*]] = arith.mulf %[[E]]
// CHECK-NEXT: chem.reaction "1" none -> none rate %[[K1]]
// CHECK:      %[[K2:.*]] = arith.mulf %[[E]]
// CHECK-NEXT: chem.reaction "2" none -> none rate %[[K2]]
// CHECK-NEXT: chem.reaction "3" none -> none rate %[[E]]
// CHECK:      %[[POWER:.*]] = arith.mulf %[[LOG]]
// CHECK-NEXT: math.exp %[[POWER]]
// CHECK:      %[[BARRIER:.*]] = arith.mulf %[[INVERSE]]
// CHECK-NEXT: math.exp %[[BARRIER]]
// CHECK:      chem.reaction "4" none -> none rate %[[K4:.*]]
// CHECK-NEXT: chem.reaction "5" none -> none rate %[[K4]]
chem.mechanism @shared version 1 unit "ppm" {
  %t = chem.environment temperature
  %k1 = chem.arrhenius %t a = 2, c = -1500
  chem.reaction "1" none -> none rate %k1
  %k2 = chem.arrhenius %t a = 3, c = -1500
  chem.reaction "2" none -> none rate %k2
  %k3 = chem.arrhenius %t a = 1, c = -1500
  chem.reaction "3" none -> none rate %k3
  %k4 = chem.arrhenius %t a = 5, b = -2.5, c = 200
  chem.reaction "4" none -> none rate %k4

  // The same as a user would write it: 5 (300/T)^2.5 exp(200/T).
  %c5 = arith.constant 5.0 : f64
  %c300 = arith.constant 300.0 : f64
  %b = arith.constant 2.5 : f64
  %c = arith.constant 200.0 : f64
  %ratio = arith.divf %c300, %t : f64
  %power = math.powf %ratio, %b : f64
  %barrier = arith.divf %c, %t : f64
  %exp = math.exp %barrier : f64
  %part = arith.mulf %c5, %power : f64
  %k5 = arith.mulf %part, %exp : f64
  chem.reaction "5" none -> none rate %k5
}

// CHECK-LABEL: @ones
// CHECK-NEXT: %x = chem.input "x"
// CHECK-NEXT: chem.reaction none -> none rate %x
chem.mechanism @ones version 1 unit "ppm" {
  %t = chem.environment temperature
  %x = chem.input "x"
  %zero = arith.constant 0.0 : f64
  %power = math.powf %t, %zero : f64
  %barrier = arith.divf %zero, %t : f64
  %exp = math.exp %barrier : f64
  %part = arith.mulf %x, %power : f64
  %k = arith.mulf %part, %exp : f64
  chem.reaction none -> none rate %k
}

// Two reactions with one fall-off take one logarithm and one exponential.
// CHECK-LABEL: @falloff
// CHECK: math.log
// CHECK: math.exp
chem.mechanism @falloff version 1 unit "ppm" {
  %low = chem.input "low"
  %high = chem.input "high"
  %f = arith.constant 0.6 : f64
  %n = arith.constant 1.0 : f64
  %k1 = chem.falloff low %low, high %high, broadening %f, width %n
  chem.reaction none -> none rate %k1
  %k2 = chem.falloff low %low, high %high, broadening %f, width %n
  %back = arith.divf %k2, %high : f64
  chem.reaction none -> none rate %back
}

// Different fall-offs share the logarithms of T and of the air. Each has an
// exponential for its power of T, and one for its broadening unless that is 1.
// CHECK-LABEL: @falloffs
// CHECK: math.log
// CHECK: math.exp
// CHECK: %[[SCALED:.*]] = arith.mulf %air
// CHECK-NEXT: math.log %[[SCALED]]
// CHECK: math.exp
// CHECK: chem.reaction "1"
// CHECK-COUNT-2: math.exp
// CHECK: chem.reaction "2"
// CHECK-NOT: math.
chem.mechanism @falloffs version 1 unit "molecules/cm3" {
  %t = chem.environment temperature
  %air = chem.environment air
  %high = arith.constant 2.8e-11 : f64
  %f = arith.constant 0.6 : f64
  %n = arith.constant 1.0 : f64
  %bare1 = chem.arrhenius %t a = 1.8e-30, b = -3.1
  %low1 = arith.mulf %bare1, %air : f64
  %k1 = chem.falloff low %low1, high %high, broadening %f, width %n
  chem.reaction "1" none -> none rate %k1
  %bare2 = chem.arrhenius %t a = 9.7e-29, b = -5.6
  %low2 = arith.mulf %bare2, %air : f64
  %k2 = chem.falloff low %low2, high %high, broadening %f, width %n
  chem.reaction "2" none -> none rate %k2
  %k3 = chem.falloff low %low2, high %high, broadening %n, width %n
  chem.reaction "3" none -> none rate %k3
}

// 49 * (1 / 49) is below 1, so this division must stay one.
// CHECK-LABEL: @exact
// CHECK:      %[[QUOTIENT:.*]] = arith.divf %x
// CHECK-NEXT: math.floor %[[QUOTIENT]]
chem.mechanism @exact version 1 unit "ppm" {
  %x = chem.input "x"
  %c = arith.constant 49.0 : f64
  %quotient = arith.divf %x, %c : f64
  %k = math.floor %quotient : f64
  chem.reaction none -> none rate %k
}
