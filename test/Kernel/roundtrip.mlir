// RUN: chem-opt %s --verify-roundtrip | FileCheck %s
// RUN: sed s/f64/f32/g %s | chem-opt --verify-roundtrip | sed s/f32/f64/g | FileCheck %s

// CHECK: kernel.system @dimer unit ppm controlled 2
kernel.system @dimer unit "ppm" controlled 2 {
  // CHECK: %trial = kernel.buffer "trial" state at 0 : memref<2xf64>
  %y = kernel.buffer "trial" state at 0 : memref<2xf64>
  // CHECK: %A = kernel.element "A" %trial[0]
  %a = kernel.element "A" %y[0] : memref<2xf64>
  // CHECK: kernel.buffer "inputs" items [3]
  %inputs = kernel.buffer "inputs" items [3] : memref<1xf64>
  %j = kernel.element %inputs[0] : memref<1xf64>
  %rates = kernel.buffer "rates" : memref<1xf64>
  %k = kernel.element "k" %rates[0] : memref<1xf64>
  // CHECK: kernel.term %k * %A * %A : f64 adds [-2, 0.5] to [0, 1]
  %reactions = kernel.terms {
    kernel.term %k * %a * %a : f64 adds [-2, 0.5] to [0, 1]
  }
  // CHECK: %partials = kernel.derivative %reactions
  %partials = kernel.derivative %reactions
  // CHECK: kernel.buffer "factors" transient
  %factors = kernel.buffer "factors" transient : memref<4xf64>
  // CHECK: kernel.row 1 entries [0] fill []
  %matrix = kernel.matrix %factors : memref<4xf64> {
    kernel.row 1 entries [0] fill []
    kernel.row 0 entries [1] fill []
  }
  %f = kernel.buffer "f" : memref<2xf64>
  %x = kernel.buffer "x" : memref<2xf64>
  %pivots = kernel.buffer "pivots" : memref<2xf64>
  %fluxes = kernel.buffer "fluxes" : memref<1xf64>
  %feedback = kernel.buffer "feedback" items [0] : memref<1xf64>
  // CHECK: kernel.selection "coefficients" items [0] (%k) : f64
  kernel.selection "coefficients" items [0] (%k) : f64
  // CHECK: kernel.names "species" ["A", "B"] units ["ppm", "ppm"]
  kernel.names "species" ["A", "B"] units ["ppm", "ppm"]

  // CHECK: kernel.func "rates" as tables
  // CHECK-NEXT: kernel.coefficients -> %rates : memref<1xf64> scratch %factors
  kernel.func "rates" as tables {
    kernel.coefficients -> %rates : memref<1xf64> scratch %factors : memref<4xf64> {
      %root = math.sqrt %j : f64
      kernel.yield (%root) : f64
    }
    kernel.fluxes %reactions -> %fluxes : memref<1xf64>
    kernel.tendencies %reactions -> %f : memref<2xf64>
  }
  // CHECK: kernel.func "first_stage" hot as unrolled fused
  // CHECK: kernel.factorize {{.*}} panels [1, 1] tile 4
  // CHECK: kernel.feedback %matrix loops 12 -> %feedback
  kernel.func "first_stage" hot as unrolled fused {
    kernel.jacobian %partials -> %matrix
    kernel.factorize %matrix plus %j : f64 pivots %pivots : memref<2xf64> panels [1, 1] tile 4
    kernel.feedback %matrix loops 12 -> %feedback : memref<1xf64>
    kernel.solve_lower %matrix, %f : memref<2xf64> -> %x : memref<2xf64>
  }
  // CHECK: kernel.solve_lower {{.*}} adding
  // CHECK: kernel.solve_upper %matrix -> %x
  kernel.func "solve" {
    kernel.solve_lower %matrix, %f : memref<2xf64> -> %x : memref<2xf64> adding
    kernel.solve_upper %matrix -> %x : memref<2xf64>
  }
}
