// RUN: chem-opt %s --chem-count-reactions="reactions=2 families=POx:O3+NO2,LOx:O3+NO2" | FileCheck %s
// RUN: not chem-opt %s --chem-count-reactions=reactions=4 2>&1 | FileCheck %s --check-prefix=NUMBER
// RUN: not chem-opt %s --chem-count-reactions=families=Ox 2>&1 | FileCheck %s --check-prefix=FORM
// RUN: not chem-opt %s --chem-count-reactions=families=POx:O4 2>&1 | FileCheck %s --check-prefix=MEMBER
// NUMBER: error: there is no reaction 4 to count
// FORM: error: a family is written as 'Pname:A+B' or 'Lname:A+B', not as 'Ox'
// MEMBER: error: species 'O4' is not declared

// CHECK-DAG: chem.species counting "RR2"
// CHECK-DAG: chem.species counting "POx"
// CHECK-DAG: chem.species counting "LOx"
chem.mechanism @m version 1 unit "ppm" {
  %O3 = chem.species "O3"
  %NO = chem.species "NO"
  %NO2 = chem.species "NO2"
  %k = chem.input "k"
  // This leaves the family as it is.
  // CHECK: chem.reaction %NO + %O3 -> %NO2 rate
  chem.reaction %NO + %O3 -> %NO2 rate %k
  // CHECK: chem.reaction 2 %NO -> 2 %NO2 + 2 %POx + %RR2 rate
  chem.reaction 2 %NO -> 2 %NO2 rate %k
  // CHECK: chem.reaction %O3 -> 0.25 %NO2 + 0.75 %LOx rate
  chem.reaction %O3 -> 0.25 %NO2 rate %k
}
