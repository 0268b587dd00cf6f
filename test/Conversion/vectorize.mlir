// RUN: chem-opt %s --chem-vectorize=width=2 --split-input-file --verify-diagnostics | FileCheck %s

!cell = memref<?xf64, #chem.per_cell>
!lane = memref<?xf64, #chem.one_lane>

// CHECK-LABEL: func.func @sum(%arg0: memref<?xvector<2xf64>>, %arg1: f64)
// CHECK: %[[LANES:.*]] = arith.constant 2 : index
// CHECK: %[[SHARED:.*]] = arith.mulf %arg1, %arg1 : f64
// CHECK: %[[START:.*]] = vector.broadcast %[[SHARED]]
// CHECK: scf.for {{.*}} to %[[LANES]] {{.*}} = %[[START]]) -> (vector<2xf64>)
// CHECK:   arith.addf {{.*}} : vector<2xf64>
func.func @sum(%w: !cell, %x: f64) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = chem.lane_count
  %shared = arith.mulf %x, %x : f64
  %total = scf.for %i = %c0 to %n step %c1 iter_args(%sum = %shared) -> f64 {
    %y = memref.load %w[%i] : !cell
    %next = arith.addf %sum, %y : f64
    scf.yield %next : f64
  }
  memref.store %total, %w[%c0] : !cell
  return
}

// CHECK-LABEL: @any
// CHECK: %[[MASK:.*]] = arith.cmpf olt, {{.*}} : vector<2xf64>
// CHECK: %[[ANY:.*]] = vector.reduction <or>, %[[MASK]]
// CHECK: scf.if %[[ANY]]
func.func @any(%w: !cell, %slot: index, %limit: f64) {
  %value = memref.load %w[%slot] : !cell
  %is_low = arith.cmpf olt, %value, %limit : f64
  %has_low = chem.any_lane %is_low
  scf.if %has_low {
    memref.store %limit, %w[%slot] : !cell
  }
  return
}

// CHECK-LABEL: @gather
// CHECK-COUNT-2: memref.load %arg1
// CHECK: vector.from_elements
func.func @gather(%w: !cell, %host: memref<?xf64>, %slot: index) {
  %real = memref.load %w[%slot] : !cell
  %integer = arith.fptosi %real : f64 to i64
  %cell = arith.index_cast %integer : i64 to index
  %value = memref.load %host[%cell] : memref<?xf64>
  memref.store %value, %w[%slot] : !cell
  return
}

// CHECK-LABEL: @lanes
// CHECK: %[[VALUE:.*]] = vector.load %arg0[%arg1] : memref<?xf64>, vector<2xf64>
// CHECK-NEXT: vector.store %[[VALUE]], %arg0[%arg2]
func.func @lanes(%host: memref<?xf64>, %from: index, %to: index) {
  %value = chem.load_lanes %host[%from] : memref<?xf64>
  chem.store_lanes %value, %host[%to] : memref<?xf64>
  return
}

// CHECK-LABEL: @items
// CHECK-COUNT-4: vector.load {{.*}} vector<2xf64>
// CHECK-COUNT-2: vector.store {{.*}} vector<4xf64>
func.func @items(%w: !cell, %host: memref<?xf64>, %slot: index) {
  %real = memref.load %w[%slot] : !cell
  %integer = arith.fptosi %real : f64 to i64
  %cell = arith.index_cast %integer : i64 to index
  %item:4 = chem.load_items %host[%cell] : memref<?xf64>
  chem.store_items %item#3, %item#2, %item#1, %item#0, %host[%cell] : memref<?xf64>
  return
}

// CHECK-LABEL: @one_lane
// CHECK: memref.load {{.*}} : memref<?xf64, strided<[2], offset: ?>>
func.func @one_lane(%w: !cell, %i: index) -> f64 {
  %one = chem.lane %w[%i] : !cell to !lane
  %value = memref.load %one[%i] : !lane
  return %value : f64
}

// -----

func.func @branch(%w: memref<?xf64, #chem.per_cell>, %i: index, %limit: f64) {
  %y = memref.load %w[%i] : memref<?xf64, #chem.per_cell>
  %is_large = arith.cmpf ogt, %y, %limit : f64
  // expected-error @below {{cannot take a value that differs between cells}}
  scf.if %is_large {
    memref.store %limit, %w[%i] : memref<?xf64, #chem.per_cell>
  }
  return
}

// -----

func.func @race(%w: memref<?xf64, #chem.per_cell>, %host: memref<?xf64>, %i: index) {
  %y = memref.load %w[%i] : memref<?xf64, #chem.per_cell>
  // expected-error @below {{puts the values of all cells in one place}}
  memref.store %y, %host[%i] : memref<?xf64>
  return
}

// -----

func.func @race_of_items(%w: memref<?xf64, #chem.per_cell>, %host: memref<?xf64>, %i: index) {
  %y = memref.load %w[%i] : memref<?xf64, #chem.per_cell>
  // expected-error @below {{puts the values of all cells in one place}}
  chem.store_items %y, %y, %y, %y, %host[%i] : memref<?xf64>
  return
}
