// RUN: chem-opt %s --chem-factorize-jacobian --chem-lower-to-kernels -o %t.kernels
// RUN: chem-opt %t.kernels --chem-link-device-solver --symbol-dce -o %t.linked
// RUN: FileCheck %s --check-prefix=LINKED --implicit-check-not=@m_integrate < %t.linked
// LINKED-DAG: math.sin
// LINKED-DAG: func.func @chem_kernel
// LINKED-DAG: gpu.thread_id

// RUN: chem-opt %t.linked --chem-expand-trigonometry --chem-expand-math --chem-interleave-threads=warp-size=64 -o %t.threads
// RUN: FileCheck %s --check-prefix=THREADS --implicit-check-not=math.sin --implicit-check-not=chem.per_cell < %t.threads
// THREADS: memref<?xf64, strided<[64]

// RUN: chem-opt %t.threads --chem-lower-to-llvm --chem-lower-to-vendor=vendor=amd | FileCheck %s -DVENDOR=rocdl
// RUN: chem-opt %t.threads --chem-lower-to-llvm --chem-lower-to-vendor=vendor=nvidia | FileCheck %s -DVENDOR=nvvm
// CHECK: llvm.func {{.*}}@chem_kernel({{.*}}[[VENDOR]].kernel

// RUN: chem-opt %t.kernels --chem-link-device-entry-points=prefix=box --symbol-dce \
// RUN:   | FileCheck %s --check-prefix=HOST --implicit-check-not=@kernel.first_stage
// HOST-DAG: llvm.call @chem.launch
// HOST-DAG: func.func @box_integrate
// HOST-DAG: func.func @box_open_device
chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %angle = chem.input "angle"
  %k = math.sin %angle : f64
  chem.reaction %A -> none rate %k
}
