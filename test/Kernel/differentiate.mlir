// RUN: chem-opt %s --chem-differentiate --chem-differentiate --split-input-file \
// RUN:   | FileCheck %s --implicit-check-not=kernel.derivative --implicit-check-not=kernel.auxiliary

// CHECK-LABEL: @mass_action
// CHECK:      %partials = kernel.terms
// CHECK-NEXT:   kernel.term %k * %B : f64 adds [-1, -1] to [0, 1] column 0
// CHECK-NEXT:   kernel.term %k * %A : f64 adds [-1, -1] to [0, 1] column 1
// CHECK-NEXT:   kernel.term %k * %A : f64 adds [-4, 2] to [0, 1] column 0
// CHECK-NEXT: }
kernel.system @mass_action unit "ppm" controlled 2 {
  %y = kernel.buffer "trial" state : memref<2xf64>
  %inputs = kernel.buffer "inputs" : memref<1xf64>
  %A = kernel.element "A" %y[0] : memref<2xf64>
  %B = kernel.element "B" %y[1] : memref<2xf64>
  %k = kernel.element "k" %inputs[0] : memref<1xf64>
  %reactions = kernel.terms {
    kernel.term %k * %A * %B : f64 adds [-1, -1] to [0, 1]
    kernel.term %k * %A * %A : f64 adds [-2, 1] to [0, 1]
    kernel.term %k : f64 adds [1] to [0]
  }
  %partials = kernel.derivative %reactions
}

// -----

// The flux is exp(z) A, and z = A + B is unknown 2.
// CHECK-LABEL: @through_a_sum
// CHECK:      %[[K:.*]] = math.exp
// CHECK:      %partials = kernel.terms
// CHECK-DAG:    kernel.term %[[K]] : f64 adds [-1] to [0] column 0
// CHECK-DAG:    kernel.term %[[K]] * %A : f64 adds [-1] to [0] column 2
// CHECK-DAG:    adds [1] to [2] column 0
// CHECK-DAG:    adds [1] to [2] column 1
// CHECK-DAG:    adds [-1] to [2] column 2
kernel.system @through_a_sum unit "ppm" controlled 2 {
  %y = kernel.buffer "trial" state : memref<2xf64>
  %A = kernel.element "A" %y[0] : memref<2xf64>
  %B = kernel.element "B" %y[1] : memref<2xf64>
  %sum = arith.addf %A, %B : f64
  %z = kernel.auxiliary 2 = %sum : f64
  %k = math.exp %z : f64
  %reactions = kernel.terms {
    kernel.term %k * %A : f64 adds [-1] to [0]
  }
  %partials = kernel.derivative %reactions
}
