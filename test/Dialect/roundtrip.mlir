// RUN: chem-opt %s --verify-roundtrip | chem-opt | FileCheck %s
// RUN: chem-opt %s --emit-bytecode | chem-opt | FileCheck %s
// RUN: chem-opt %s --mlir-print-op-generic | chem-opt | FileCheck %s

// CHECK-LABEL: chem.mechanism @species version 1 unit "mol/m3" {
chem.mechanism @species version 1 unit "mol/m3" {
  // CHECK-NEXT: %NO2 = chem.species "NO2" initial 2.5e+11 composition {N = 1, O = 2} molar_mass 46.0055
  %0 = chem.species variable "NO2" molar_mass 46.0055 initial 2.5e11 composition {O = 2, N = 1}
  // CHECK-NEXT: %a_pinene = chem.species "a-pinene" initial 0.30000000000000004 {note = "kept"}
  %1 = chem.species "a-pinene" initial 0.30000000000000004 {note = "kept"}
  // CHECK-NEXT: chem.species counting "POx" initial 5.0e-324
  %2 = chem.species counting "POx" initial 4.9e-324
  // CHECK-NEXT: %air = chem.environment air
  // CHECK-NEXT: chem.species fixed "M" = %air
  %air = chem.environment air
  %3 = chem.species fixed "M" = %air
  // CHECK-NEXT: chem.species unused "SPARE" initial 1.2345678901234568e+20
  %4 = chem.species unused "SPARE" initial 123456789012345683968
  // CHECK-NEXT: chem.concentration %NO2
  // CHECK-NEXT: chem.concentration %NO2 held
  %5 = chem.concentration %0
  %6 = chem.concentration %0 held
  // CHECK-NEXT: chem.host_code "F90_GLOBAL" "REAL :: x\0A"
  chem.host_code "F90_GLOBAL" "REAL :: x\n"
}

// CHECK-LABEL: @reactions
chem.mechanism @reactions version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  // CHECK: %J_1 = chem.input "J(1)" photolysis unit "1/s"
  %j = chem.input "J(1)" photolysis unit "1/s"
  // CHECK-NEXT: %x = chem.input "x"
  %x = chem.input "x"
  // CHECK-NEXT: %[[K:.*]] = chem.host_coefficient 2 code "f(State_Het)"
  %k = chem.host_coefficient 2 code "f(State_Het)"
  // CHECK-NEXT: chem.reaction "J1" %A + hv -> 2 %B rate %J_1
  chem.reaction "J1" hv + %A -> 2 %B rate %j
  // CHECK-NEXT: chem.reaction 2 %A + 0.5 %B -> -%B + 1.0e-07 %A - 0.11 %B rate %[[K]]
  chem.reaction 2 %A + 0.5 %B -> -1 %B + 1.0e-7 %A + -0.11 %B rate %k
  // CHECK-NEXT: chem.reaction none -> none rate %x stated %J_1
  chem.reaction none -> none rate %x stated %j
}

// CHECK-LABEL: @rate_laws
chem.mechanism @rate_laws version 1 unit "ppm" {
  %t = chem.environment temperature
  // CHECK: %[[A:.*]] = chem.arrhenius %temperature a = 3.0e-12, c = -1500{{$}}
  %a = chem.arrhenius %t a = 3.0e-12, c = -1500, b = 0
  // CHECK-NEXT: %[[B:.*]] = chem.arrhenius %temperature a = -1, b = 0.5, t0 = 298
  %b = chem.arrhenius %t a = -1, b = 0.5, t0 = 298
  // CHECK-NEXT: %[[C:.*]] = chem.tunneling %temperature a = 1, c = -2, d = 1.0e+08
  %c = chem.tunneling %t a = 1, c = -2, d = 1.0e8
  // CHECK-NEXT: chem.falloff low %[[A]], high %[[B]], broadening %[[C]], width %[[A]]
  %d = chem.falloff low %a, high %b, broadening %c, width %a
  // CHECK-NEXT: chem.branched %[[A]], weight %[[B]], rival %[[C]]
  %e = chem.branched %a, weight %b, rival %c
  // CHECK-NEXT: chem.table spline %temperature points [0, 42.6] values [0.001, -1]
  %f = chem.table spline %t points [0, 42.6] values [1.0e-3, -1]
}

// CHECK-LABEL: @factorization
chem.mechanism @factorization version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  %a = chem.concentration %A
  // CHECK: %auxiliary = chem.auxiliary
  %sum = chem.auxiliary %a
  // CHECK-NEXT: chem.factorization {
  // CHECK-NEXT:   chem.row %A{{$}}
  // CHECK-NEXT:   chem.row %B entries(%A, %auxiliary : f64)
  // CHECK-NEXT:   chem.row %auxiliary : f64 entries(%A) fill(%B)
  chem.factorization {
    chem.row %A
    chem.row %B entries(%A, %sum : f64)
    chem.row %sum : f64 entries(%A) fill(%B)
  }
}
