// RUN: chem-opt %s --chem-factorize-jacobian --chem-convert-to-kernels --chem-convert-to-kernels \
// RUN:   | FileCheck %s --implicit-check-not=chem.
// RUN: not chem-opt %s --chem-convert-to-kernels 2>&1 | FileCheck %s --check-prefix=EARLY

// EARLY: error: the mechanism has no factorisation
// CHECK:     kernel.system @m unit ppm controlled 2
// CHECK:     %trial = kernel.buffer "trial" state : memref<2xf64>
// Only the input that is used has an element.
// CHECK:     %inputs = kernel.buffer "inputs" items [1] : memref<1xf64>
// CHECK:     kernel.term %J * %A * %A : f64 adds [-2, 0.5] to [0, 1]
// A catalyst has no row.
// CHECK:     kernel.term %J * %A * %B : f64 adds [-1] to [1]
// CHECK:     kernel.derivative %reactions
// CHECK:     kernel.names "inputs" ["unused", "J"]
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %unused = chem.input "unused"
  %J = chem.input "J"
  chem.reaction 2 %A -> 0.5 %B rate %J
  chem.reaction %A + %B -> %A rate %J
}
