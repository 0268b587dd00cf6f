// RUN: chem-opt %s --chem-factorize-jacobian --chem-convert-to-kernels -o %t
// DEFINE: %{finish} = --chem-differentiate --chem-outline-coefficients --chem-choose-forms \
// DEFINE:   --chem-schedule-kernels --chem-lay-out-buffers --chem-emit-kernels --chem-emit-kernels
// RUN: chem-opt %t %{finish} | FileCheck %s -DREAL=f64
// RUN: sed s/f64/f32/g %t | chem-opt %{finish} | FileCheck %s -DREAL=f32

// CHECK: solver.storage @trial[2] at {{[0-9]+}} : [[REAL]]
// CHECK: func.func {{.*}}@kernel.tendencies
// CHECK: arith.mulf {{.*}} : [[REAL]]
// CHECK: func.func {{.*}}@kernel.factorize
// CHECK: arith.divf {{.*}} : [[REAL]]

// RUN: not chem-opt %t --chem-emit-kernels 2>&1 | FileCheck %s --check-prefix=EARLY -DPASS=lay-out-buffers
// RUN: not chem-opt %t --chem-lay-out-buffers --chem-emit-kernels 2>&1 | FileCheck %s --check-prefix=EARLY -DPASS=differentiate
// RUN: not chem-opt %t --chem-differentiate --chem-lay-out-buffers --chem-emit-kernels 2>&1 \
// RUN:   | FileCheck %s --check-prefix=EARLY -DPASS=choose-forms
// EARLY: is not ready to be emitted; run --chem-[[PASS]] first
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %k = chem.input "k"
  chem.reaction %A + %B -> none rate %k
}
