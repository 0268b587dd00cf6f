// RUN: chem-opt %s --chem-integrate-time="input=t clock=age" --chem-integrate-time="input=t clock=age" -o %t.mlir
// RUN: FileCheck %s < %t.mlir
// RUN: not chem-opt %s --chem-integrate-time 2>&1 | FileCheck %s --check-prefix=MISSING

// A' = -t A gives exp(-4) from t = 1 to t = 3.
// RUN: printf 'CONC.A,CONC.age,INPUT.t\n1,1,0\n' > %t.csv
// RUN: chem-run %t.mlir --cells=%t.csv --time=2 --rtol=1e-9 --atol=1e-12 | FileCheck %s --check-prefix=RESULT

// CHECK:      %age = chem.species "age"
// CHECK:      %[[AGE:.*]] = chem.concentration %age
// CHECK:      chem.reaction %A -> none rate %[[AGE]]
// CHECK:      chem.reaction "clock" none -> %age
// CHECK-NEXT: }
// MISSING: error: the mechanism has no input 'TIME'
// RESULT: 0.01831563
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %time = chem.input "t"
  chem.reaction %A -> none rate %time
}
