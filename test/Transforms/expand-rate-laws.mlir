// RUN: chem-opt %s --chem-expand-rate-laws --chem-expand-rate-laws | FileCheck %s --implicit-check-not=chem.arrhenius

// CHECK-DAG: math.powf
// CHECK-DAG: math.exp
// CHECK:     chem.reaction
chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment temperature
  %k = chem.arrhenius %t a = 2, b = 1.5, c = -100
  chem.reaction none -> none rate %k
}
