// Release 0.1 linked its solver with OpenMP's ops, and such IR still lowers.
// RUN: chem-opt %s --chem-vectorize=width=4 --chem-lower-to-llvm | FileCheck %s

// CHECK:      omp.parallel num_threads
// CHECK-NEXT:   llvm.call @work
func.func private @work()
func.func @run_threads(%threads: i32) {
  omp.parallel num_threads(%threads : i32) {
    func.call @work() : () -> ()
    omp.terminator
  }
  return
}
