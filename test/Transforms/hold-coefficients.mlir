// RUN: chem-opt %s --chem-hold-coefficients --chem-hold-coefficients --chem-factorize-jacobian | FileCheck %s

// CHECK: chem.concentration %B held
// CHECK: chem.row %A{{$}}
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %b = chem.concentration %B
  chem.reaction %A -> none rate %b
}
