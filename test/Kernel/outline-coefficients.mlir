// RUN: chem-opt %s --chem-differentiate --chem-outline-coefficients --chem-outline-coefficients | FileCheck %s

// The coefficient is sqrt(T) sin(A), and only its second factor changes.
// CHECK-DAG:  %parameters = kernel.buffer "parameters" : memref<1xf64>
// CHECK-DAG:  %changing_rates = kernel.buffer "changing_rates" : memref<1xf64>
// CHECK-DAG:  %changing_slopes = kernel.buffer "changing_slopes" : memref<1xf64>
// CHECK-NOT:  math.
// CHECK:      %[[ROOT:.*]] = kernel.element %parameters[0]
// CHECK:      %[[K:.*]] = kernel.element %changing_rates[0]
// CHECK:      kernel.term %[[K]] * %A : f64
// CHECK:      kernel.func "parameters" hot
// CHECK-NEXT:   kernel.coefficients -> %parameters
// CHECK-NEXT:     math.sqrt %T
// CHECK-NEXT:     kernel.yield
// CHECK:      kernel.func "changing_rates" hot
// CHECK-NEXT:   kernel.coefficients -> %changing_rates
// CHECK-NEXT:     %[[SINE:.*]] = math.sin %A
// CHECK-NEXT:     arith.mulf %[[ROOT]], %[[SINE]]
// CHECK:      kernel.func "changing_slopes" hot
// CHECK:          math.cos %A
// CHECK-NOT:  kernel.func
kernel.system @s unit "ppm" controlled 1 {
  %y = kernel.buffer "trial" state : memref<1xf64>
  %temperature = kernel.buffer "temperature" : memref<1xf64>
  %A = kernel.element "A" %y[0] : memref<1xf64>
  %T = kernel.element "T" %temperature[0] : memref<1xf64>
  %root = math.sqrt %T : f64
  %sine = math.sin %A : f64
  %k = arith.mulf %root, %sine : f64
  %reactions = kernel.terms {
    kernel.term %k * %A : f64 adds [-1] to [0]
  }
  %partials = kernel.derivative %reactions
}
