// Unit/MathTest.cpp measures the errors.
// RUN: chem-opt %s --chem-expand-math | FileCheck %s --implicit-check-not=math.exp --implicit-check-not=math.log --implicit-check-not=math.pow

// CHECK: math.fma
func.func @all(%x: f64) -> f64 {
  %0 = math.exp %x : f64
  %1 = math.log %0 : f64
  %2 = math.log10 %1 : f64
  %3 = math.powf %2, %x : f64
  return %3 : f64
}
