// DEFINE: %{system} = chem-opt %s --chem-factorize-jacobian --chem-convert-to-kernels --chem-differentiate
// RUN: %{system} --chem-integrate-rates | FileCheck %s --check-prefix=RATES
// RUN: %{system} --chem-add-tangent | FileCheck %s --check-prefix=TANGENT
// RUN: %{system} --chem-add-adjoint | FileCheck %s --check-prefix=ADJOINT
// RUN: %{system} --chem-ramp-conditions | FileCheck %s --check-prefix=RAMP
// RUN: %{system} --chem-ramp-conditions=inputs=other | FileCheck %s --check-prefix=OTHER

// What they write reads back, and a second run changes nothing.
// DEFINE: %{all} = --chem-ramp-conditions --chem-integrate-rates --chem-add-tangent --chem-add-adjoint
// RUN: %{system} %{all} -o %t && chem-opt %t %{all} | diff - %t

// RUN: not %{system} --chem-add-tangent --chem-ramp-conditions 2>&1 | grep 'must get its ramps before'
// RUN: not %{system} --chem-outline-coefficients --chem-add-adjoint 2>&1 | grep 'can be extended only'

chem.mechanism @pair version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %k = chem.input "k"
  chem.reaction %A + %B -> 3 %B rate %k
}

// The flux is k (Y_A Y_B + k_A y_B + k_B y_A).
// RATES:      %[[YY:.*]] = arith.mulf
// RATES-NEXT: %[[ONE:.*]] = math.fma %{{.*}}, %{{.*}}, %[[YY]]
// RATES-NEXT: %[[UNIT:.*]] = math.fma %{{.*}}, %{{.*}}, %[[ONE]]
// RATES-NEXT: %[[WEIGHTED:.*]] = arith.mulf %{{.*}}, %[[UNIT]]
// RATES-NEXT: kernel.term %[[WEIGHTED]] * %k : f64 adds [1] to [0] fused
// RATES:      kernel.func "integrands" hot
// RATES-NEXT: -> %integrands keeping 3

// TANGENT:      kernel.names "derivative_parameters" ["CONC.A", "CONC.B", "LNK.1", "ENV.temperature", "ENV.pressure", "ENV.air", "ENV.zenith", "INPUT.k"]
// TANGENT:      kernel.func "tangent.stage" hot
// TANGENT-NEXT: -> %tendencies if none %[[MOVED:[0-9]+]]
// TANGENT-NEXT: -> %tendencies if any %[[MOVED]]
// TANGENT:      kernel.func "tangent.parameters" hot
// TANGENT:      kernel.selection "tangent.movers" items [2, 7]

// ADJOINT:      kernel.func "adjoint.solve" hot
// ADJOINT-NEXT: kernel.solve_transposed %matrix -> %adjoint_solution
// ADJOINT:      kernel.func "adjoint.stage" hot
// ADJOINT-NEXT: -> %adjoint_weights keeping 3 : memref<5xf64>
// ADJOINT:      kernel.term %{{.*}} * %k : f64 adds [1] to [2] fused
// ADJOINT:      kernel.func "adjoint.parameters" hot

// RAMP:      %[[PART:.*]] = arith.mulf %now, %change
// RAMP-NEXT: %[[K:.*]] = arith.addf %k, %[[PART]]
// RAMP:      kernel.term %[[K]] * %A * %B
// RAMP:      kernel.func "drift" hot
// OTHER:     kernel.buffer "change.inputs" items [] : memref<0xf64>
