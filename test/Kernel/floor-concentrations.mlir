// RUN: chem-opt %s --chem-floor-concentrations --chem-floor-concentrations | FileCheck %s

// A stands in a divisor, and B only in a sum. C has a negative yield.
// CHECK:     %floors = kernel.buffer "floors" items [0] :
// CHECK:     %[[FLOOR:.*]] = kernel.element {{.*}}%floors[0]
// CHECK:     %[[A:.*]] = arith.max{{.*}} %A, %[[FLOOR]]
// CHECK:     %[[SUM:.*]] = arith.addf %[[A]], %cst
// CHECK:     arith.divf %cst, %[[SUM]]
// CHECK:     arith.addf %B, %cst
// Reactants are never floored.
// CHECK:     kernel.term %{{.*}} * %A : f64
// CHECK:     kernel.selection "overdrawn" items [2]
// CHECK-NOT: kernel.selection
kernel.system @s unit "ppm" controlled 3 {
  %y = kernel.buffer "trial" state : memref<3xf64>
  %A = kernel.element "A" %y[0] : memref<3xf64>
  %B = kernel.element "B" %y[1] : memref<3xf64>
  %C = kernel.element "C" %y[2] : memref<3xf64>
  %one = arith.constant 1.0 : f64
  %sum = arith.addf %A, %one : f64
  %saturating = arith.divf %one, %sum : f64
  %linear = arith.addf %B, %one : f64
  %reactions = kernel.terms {
    kernel.term %saturating * %A : f64 adds [-1] to [0]
    kernel.term %linear * %B : f64 adds [-1, -0.5] to [1, 2]
  }
}
