// Every stage verifies, and does nothing the second time.
// RUN: chem-opt %s --chem-pipeline="width=4 prefix=load" -o %t
// RUN: FileCheck %s < %t
// RUN: chem-opt %s --chem-fold-constant-species --chem-specialize-rate-laws --chem-share-exponentials --chem-factorize-jacobian \
// RUN:   --chem-lower-to-kernels --chem-link-solver=prefix=load --chem-link-solver --chem-expand-math --chem-expand-math \
// RUN:   --chem-vectorize=width=4 --chem-vectorize=width=4 --chem-lower-to-llvm --chem-lower-to-llvm | diff %t -
// RUN: chem-opt %s --chem-factorize-jacobian --chem-lower-to-kernels --chem-link-solver=openmp | FileCheck %s --check-prefix=OPENMP
// RUN: not chem-opt %s --chem-link-solver 2>&1 | FileCheck %s --check-prefix=EARLY
// RUN: not chem-opt %s --chem-lower-to-llvm 2>&1 | FileCheck %s --check-prefix=SCALAR
// RUN: not chem-opt %s --chem-pipeline=prefix=2x 2>&1 | FileCheck %s --check-prefix=PREFIX

// CHECK-NOT: llvm.intr.exp
// CHECK: llvm.intr.fmuladd{{.*}}vector<4xf64>
// CHECK: llvm.func @load_integrate(
// OPENMP: llvm.call @GOMP_parallel
// EARLY: error: the module has no kernels; run --chem-lower-to-kernels first
// SCALAR: is still written for one cell; run --chem-vectorize first
// PREFIX: error: the prefix '2x' must be a letter followed by
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %t = chem.environment temperature
  %k = chem.arrhenius %t a = 1, c = -100
  chem.reaction %A -> none rate %k
}
