// RUN: chem-opt %s --chem-share-exponentials | FileCheck %s --implicit-check-not=math.exp
// RUN: chem-opt %s --chem-share-exponentials --chem-share-exponentials | FileCheck %s --implicit-check-not=math.exp

// The sum stands before its parts, and 0.1 + 0.2 is not 0.3 in binary.
// CHECK-LABEL: @sum
// CHECK:      %[[TENTH:.*]] = math.exp
// CHECK-NEXT: %[[FIFTH:.*]] = arith.mulf %[[TENTH]], %[[TENTH]]
// CHECK-NEXT: %[[SUM:.*]] = arith.mulf %[[TENTH]], %[[FIFTH]]
// CHECK-NEXT: chem.reaction "1" none -> none rate %[[SUM]]
// CHECK-NEXT: chem.reaction "2" none -> none rate %[[TENTH]]
// CHECK-NEXT: chem.reaction "3" none -> none rate %[[FIFTH]]
chem.mechanism @sum version 1 unit "ppm" {
  %x = chem.input "x"
  %k1 = arith.constant 0.3 : f64
  %x1 = arith.mulf %x, %k1 : f64
  %e1 = math.exp %x1 : f64
  chem.reaction "1" none -> none rate %e1
  %k2 = arith.constant 0.1 : f64
  %x2 = arith.mulf %k2, %x : f64
  %e2 = math.exp %x2 : f64
  chem.reaction "2" none -> none rate %e2
  %k3 = arith.constant 0.2 : f64
  %x3 = arith.mulf %x, %k3 : f64
  %e3 = math.exp %x3 : f64
  chem.reaction "3" none -> none rate %e3
}

// Each would be the square of the first, but for its sign, its variable, its last
// digits, and the comparison that it decides.
// CHECK-LABEL: @unrelated
// CHECK-COUNT-5: math.exp
chem.mechanism @unrelated version 1 unit "ppm" {
  %x = chem.input "x"
  %y = chem.input "y"
  %e1 = math.exp %x : f64
  chem.reaction none -> none rate %e1
  %minus = arith.constant -2.0 : f64
  %x2 = arith.mulf %x, %minus : f64
  %e2 = math.exp %x2 : f64
  chem.reaction none -> none rate %e2
  %two = arith.constant 2.0 : f64
  %x3 = arith.mulf %y, %two : f64
  %e3 = math.exp %x3 : f64
  chem.reaction none -> none rate %e3
  %nearly = arith.constant 2.0000000001 : f64
  %x4 = arith.mulf %x, %nearly : f64
  %e4 = math.exp %x4 : f64
  chem.reaction none -> none rate %e4
  %x5 = arith.mulf %x, %two : f64
  %e5 = math.exp %x5 : f64
  %is_less = arith.cmpf olt, %e5, %y : f64
  %k = arith.select %is_less, %x, %y : f64
  chem.reaction none -> none rate %k
}
