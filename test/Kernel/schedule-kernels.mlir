// DEFINE: %{prepare} = chem-opt %s --chem-factorize-jacobian --chem-convert-to-kernels --chem-differentiate --chem-outline-coefficients
// RUN: %{prepare} --chem-choose-forms --chem-schedule-kernels | FileCheck %s -DTILE=12
// RUN: %{prepare} --chem-choose-forms --chem-schedule-kernels=registers=32 | FileCheck %s -DTILE=28
// RUN: %{prepare} --chem-choose-forms=unroll-limit=0 --chem-schedule-kernels \
// RUN:   | FileCheck %s --check-prefix=TABLES --implicit-check-not=fused --implicit-check-not=tile

// CHECK:  kernel.func "first_stage" hot as unrolled fused
// CHECK:    kernel.factorize {{.*}} panels [2] tile [[TILE]]
// TABLES: kernel.func "first_stage" hot as tables
// TABLES:   kernel.factorize {{.*}} panels [2]
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %k = chem.input "k"
  chem.reaction %A + %B -> none rate %k
}
