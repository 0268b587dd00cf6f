// RUN: chem-opt %s --chem-factorize-jacobian -o %t --mlir-pass-statistics 2>&1 | FileCheck %s --check-prefix=STATISTICS
// RUN: FileCheck %s < %t
// RUN: chem-opt %t --chem-factorize-jacobian | diff %t -

// STATISTICS-DAG: 32 chem-factorize-jacobian - Jacobian entries
// STATISTICS-DAG: 33 chem-factorize-jacobian - LU entries

// An arrow has no fill-in if its hub comes last, and a counter comes first.
// CHECK-LABEL: @arrow
// CHECK:      chem.row %count entries(%OH, %A)
// CHECK-NEXT: chem.row %A entries(%OH){{$}}
// CHECK-NEXT: chem.row %B entries(%OH){{$}}
// CHECK-NEXT: chem.row %{{OH|C}} entries({{.*}}){{$}}
chem.mechanism @arrow version 1 unit "ppm" {
  %OH = chem.species "OH"
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %count = chem.species counting "count"
  %k = chem.input "k"
  chem.reaction %OH + %A -> %count rate %k
  chem.reaction %OH + %B -> none rate %k
  chem.reaction %OH + %C -> none rate %k
}

// CHECK-LABEL: @cycle
// CHECK:      chem.row %A entries(%C){{$}}
// CHECK-NEXT: chem.row %B entries(%A) fill(%C)
// CHECK-NEXT: chem.row %C entries(%B){{$}}
chem.mechanism @cycle version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %k = chem.input "k"
  chem.reaction %A -> %B rate %k
  chem.reaction %B -> %C rate %k
  chem.reaction %C -> %A rate %k
}

// CHECK-LABEL: @sum
// CHECK: %auxiliary = chem.auxiliary
// CHECK: chem.reaction %A -> none rate %auxiliary
// CHECK: chem.row %A entries(%auxiliary : f64)
// CHECK: chem.row %auxiliary : f64 entries(%A, %B, %C, %D, %E)
chem.mechanism @sum version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %D = chem.species "D"
  %E = chem.species "E"
  %a = chem.concentration %A
  %b = chem.concentration %B
  %c = chem.concentration %C
  %d = chem.concentration %D
  %e = chem.concentration %E
  %0 = arith.addf %a, %b : f64
  %1 = arith.addf %0, %c : f64
  %2 = arith.addf %1, %d : f64
  %ro2 = arith.addf %2, %e : f64
  chem.reaction %A -> none rate %ro2
  chem.reaction %B -> none rate %ro2
}
