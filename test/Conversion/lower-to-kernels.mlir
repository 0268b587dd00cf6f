// RUN: chem-opt %s --chem-factorize-jacobian --chem-lower-to-kernels --chem-lower-to-kernels | FileCheck %s --implicit-check-not=chem.mechanism
// RUN: chem-opt %s --chem-factorize-jacobian --chem-lower-to-kernels=unroll-limit=0 | FileCheck %s --check-prefix=LOOPS
// RUN: not chem-opt %s --chem-lower-to-kernels 2>&1 | FileCheck %s --check-prefix=MISSING
// RUN: chem-opt %s --chem-factorize-jacobian | sed 's/ entries(.*//' | not chem-opt --chem-lower-to-kernels 2>&1 | FileCheck %s --check-prefix=STALE

// The flux is formed once and stays in a register.
// CHECK-LABEL: func.func private @kernel.tendencies.{{[0-9]+}}(%arg0: memref<?xf64, #chem.per_cell>) attributes {chem.scheduled}
// CHECK-COUNT-2: memref.load
// CHECK-NEXT: %[[FLUX:.*]] = arith.mulf
// CHECK-NOT:  memref.load
// CHECK:      arith.mulf %[[FLUX]]
// CHECK:      return

// LOOPS-LABEL: func.func @kernel.tendencies(
// LOOPS: scf.for
// LOOPS: math.fma

// MISSING: error: the mechanism has no factorisation; run --chem-factorize-jacobian first
// STALE: error: the factorisation does not fit the mechanism; run --chem-factorize-jacobian again
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %k = chem.input "k"
  chem.reaction %A -> 2 %B rate %k
}
