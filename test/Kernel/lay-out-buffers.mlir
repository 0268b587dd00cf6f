// RUN: chem-opt %s --chem-lay-out-buffers --chem-lay-out-buffers | FileCheck %s

kernel.system @s unit "ppm" controlled 2 {
  // CHECK: "trial" state at 0
  %y = kernel.buffer "trial" state : memref<2xf64>
  // CHECK: "fluxes" transient at [[#SHARED:]]
  %fluxes = kernel.buffer "fluxes" transient : memref<5xf64>
  // CHECK: "odd" at 16
  %odd = kernel.buffer "odd" : memref<3xf32>
  // CHECK: "aligned" at 32
  %aligned = kernel.buffer "aligned" : memref<1xf64>
  // CHECK: "factors" transient at [[#SHARED]]
  %factors = kernel.buffer "factors" transient : memref<4xf64>
  // CHECK: "narrow" transient at [[#SHARED + 40]]
  %narrow = kernel.buffer "narrow" transient : memref<4xf32>
}
