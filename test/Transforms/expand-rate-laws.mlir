// RUN: chem-opt %s --chem-expand-rate-laws --chem-expand-rate-laws | FileCheck %s --implicit-check-not='%k = chem.'

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment temperature
  // CHECK-DAG: math.powf
  // CHECK-DAG: math.exp
  // CHECK:     chem.reaction "arrhenius"
  %a = chem.arrhenius %t a = 2, b = 1.5, c = -100
  chem.reaction "arrhenius" none -> none rate %a
  // CHECK:     math.exp
  // CHECK:     chem.reaction "tunneling"
  %b = chem.tunneling %t a = 2, c = -100, d = 1.0e6
  chem.reaction "tunneling" none -> none rate %b
  // CHECK:     math.log10
  // CHECK:     chem.reaction "falloff"
  %c = chem.falloff low %a, high %b, broadening %t, width %t
  chem.reaction "falloff" none -> none rate %c
  // CHECK:     arith.divf
  // CHECK:     chem.reaction "branched"
  %d = chem.branched %a, weight %b, rival %c
  chem.reaction "branched" none -> none rate %d
  // CHECK:     arith.select
  // CHECK:     chem.reaction "table"
  %e = chem.table linear %t points [200, 250, 300] values [1, 3, 2]
  chem.reaction "table" none -> none rate %e
}
