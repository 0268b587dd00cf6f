// RUN: chem-opt %s --chem-vectorize="width=4 one-lane" | FileCheck %s --implicit-check-not=one_lane.size
// RUN: chem-opt %s --chem-vectorize=width=4 | FileCheck %s --check-prefix=PLAIN --implicit-check-not=one_lane.

// What does not depend on the width is shared.
func.func private @size() -> index {
  %c3 = arith.constant 3 : index
  return %c3 : index
}

// CHECK-LABEL: func.func private @lanes()
// CHECK: arith.constant 4 : index
func.func private @lanes() -> index {
  %lanes = chem.lane_count
  return %lanes : index
}

func.func private @bytes() -> index {
  %size = func.call @size() : () -> index
  %lanes = func.call @lanes() : () -> index
  %bytes = arith.muli %size, %lanes : index
  return %bytes : index
}

// CHECK-LABEL: func.func @entry()
// CHECK: call @bytes()
// CHECK: call @one_lane.bytes()
// PLAIN-COUNT-2: call @bytes()
func.func @entry() -> (index, index) {
  %all = func.call @bytes() : () -> index
  %one = func.call @bytes() {chem.one_cell} : () -> index
  return %all, %one : index, index
}

// CHECK-LABEL: func.func private @one_lane.lanes()
// CHECK: arith.constant 1 : index
// CHECK-LABEL: func.func private @one_lane.bytes()
// CHECK: call @size()
// CHECK: call @one_lane.lanes()
