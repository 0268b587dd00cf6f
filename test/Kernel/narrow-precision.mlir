// DEFINE: %{prepare} = chem-opt %s --chem-factorize-jacobian --chem-convert-to-kernels
// RUN: %{prepare} --chem-differentiate --chem-narrow-precision=precision=mixed --chem-narrow-precision=precision=mixed \
// RUN:   | FileCheck %s --check-prefixes=CHECK,MIXED
// RUN: %{prepare} --chem-differentiate --chem-narrow-precision=precision=single | FileCheck %s --check-prefixes=CHECK,SINGLE
// RUN: %{prepare} --chem-differentiate --chem-narrow-precision | not grep f32
// RUN: not %{prepare} --chem-narrow-precision=precision=single 2>&1 | FileCheck %s --check-prefix=EARLY
// EARLY: can be narrowed only from f64, between

// CHECK:      kernel.system @m unit "molecules/cm3" controlled 2 {
// CHECK-NOT:    f32
// MIXED:      controlled 2 precision mixed
// MIXED:        "trial" state : memref<2xf64>
// MIXED:        kernel.term %k * %A * %B : f64
// SINGLE:     controlled 2 precision single
// SINGLE:       "trial" state : memref<2xf32>
// The scale is 2^50.
// CHECK:        %[[SCALE:.*]] = arith.constant 0x4310000000000000 : f64
// CHECK:        %[[SCALED:.*]] = arith.mulf %k, %[[SCALE]]
// CHECK:        %[[K:.*]] = arith.truncf %[[SCALED]]
// SINGLE:       kernel.term %[[K]] * %{{[0-9]+}} * %A : f32 adds [-1, -1] to [0, 1]
// CHECK:        kernel.term %[[K]] * %{{[0-9]+}} : f32 adds [-1, -1] to [0, 1] column 0
// CHECK:        kernel.matrix %factors : memref<4xf32>
// CHECK-NOT:    kernel.fluxes
// CHECK:        kernel.factorize {{.*}} cancellation %cancellation : memref<1xf32>
// CHECK-NOT:  kernel.system
chem.mechanism @m version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %k = chem.input "k"
  chem.reaction %A + %B -> none rate %k
}
