// RUN: chem-opt %s --chem-choose-forms | FileCheck %s --check-prefixes=CHECK,LARGE
// RUN: chem-opt %s --chem-choose-forms=unroll-limit=1 | FileCheck %s --check-prefixes=CHECK,SMALL

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "trial" state : memref<2xf64>
  %f = kernel.buffer "f" : memref<2xf64>
  %A = kernel.element "A" %y[0] : memref<2xf64>
  %B = kernel.element "B" %y[1] : memref<2xf64>
  %reactions = kernel.terms {
    kernel.term %A * %B : f64 adds [-1, -1] to [0, 1]
  }
  // LARGE: kernel.func "in_the_loop" hot as unrolled
  // SMALL: kernel.func "in_the_loop" hot as tables
  kernel.func "in_the_loop" hot {
    kernel.tendencies %reactions -> %f : memref<2xf64>
  }
  // CHECK: kernel.func "seldom" as tables
  kernel.func "seldom" {
    kernel.tendencies %reactions -> %f : memref<2xf64>
  }
}
