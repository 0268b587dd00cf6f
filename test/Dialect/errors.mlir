// RUN: chem-opt %s --split-input-file --verify-diagnostics

// expected-error @below {{has format version 2, but this release of Chem reads versions 1 to 1}}
chem.mechanism @m version 2 unit "ppm" {
  chem.something_new
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-note @below {{first declared here}}
  %A = chem.species "A"
  // expected-error @below {{species 'A' is declared twice}}
  %B = chem.species "A"
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-note @below {{first declared here}}
  %a = chem.input "x"
  // expected-error @below {{input 'x' is declared twice}}
  %b = chem.input "x"
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{needs a name}}
  %A = chem.species ""
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{has a control character in its name}}
  %a = chem.input "a\nb"
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{expected a name in quotes}}
  %A = chem.species constant "A"
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %c = arith.constant 1.0 : f64
  // expected-error @below {{species 'A' has a value, so it must be fixed}}
  %A = chem.species "A" = %c
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{the molar mass of 'A' must be positive, but is -1}}
  %A = chem.species "A" molar_mass -1
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{the initial value of 'A' must be finite, but is inf}}
  %A = chem.species "A" initial 1.0e999
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{element 'O' is repeated}}
  %A = chem.species "A" composition {O = 1, O = 2}
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{a number with an exponent needs a decimal point}}
  %A = chem.species "A" initial 3e-12
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %c = chem.concentration %A
  // expected-error @below {{fixed species 'B' depends on a variable one}}
  %B = chem.species fixed "B" = %c
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species counting "A"
  %k = chem.input "k"
  // expected-error @below {{counting species 'A' cannot affect a rate}}
  chem.reaction %A -> none rate %k
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species unused "A"
  %k = chem.input "k"
  // expected-error @below {{species 'A' is declared unused}}
  chem.reaction none -> %A rate %k
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %k = chem.input "k"
  // expected-error @below {{the coefficient of reactant 'A' must be positive, but is -2}}
  chem.reaction -2 %A -> none rate %k
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %k = chem.input "k"
  // expected-error @below {{the yield of 'A' must be finite}}
  chem.reaction none -> 1.0e999 %A rate %k
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  // expected-error @below {{names reaction 3, but there are 0}}
  %k = chem.host_coefficient 3
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %a = chem.host_coefficient 1
  // expected-error @below {{repeats reaction 1}}
  %b = chem.host_coefficient 1
  chem.reaction none -> none rate %a
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment temperature
  // expected-error @below {{parameter 'c' must be finite, but is -inf}}
  %k = chem.arrhenius %t a = 1, c = -1.0e999
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment temperature
  // expected-error @below {{parameter 't0' must be positive, but is 0}}
  %k = chem.arrhenius %t a = 1, b = 1, t0 = 0
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment temperature
  // expected-error @below {{'b' is given twice}}
  %k = chem.arrhenius %t a = 1, b = 1, b = 2
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment temperature
  // expected-error @below {{expected 'b', 'c' or 't0'}}
  %k = chem.arrhenius %t a = 1, e = 1
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment zenith
  // expected-error @below {{has 2 points but 1 values}}
  %k = chem.table linear %t points [0, 1] values [1]
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment zenith
  // expected-error @below {{needs at least two points}}
  %k = chem.table linear %t points [0] values [1]
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %t = chem.environment zenith
  // expected-error @below {{needs rising points, but 0 follows 90}}
  %k = chem.table spline %t points [90, 0] values [1, 2]
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %x = chem.input "x"
  // expected-error @below {{cannot stand in a mechanism}}
  %k = math.erf %x : f64
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species fixed "A"
  chem.factorization {
    // expected-error @below {{needs an integrated species or an auxiliary}}
    chem.row %A
  }
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  chem.factorization {
    chem.row %A
    // expected-error @below {{repeats an earlier row}}
    chem.row %A
  }
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  %B = chem.species "B"
  chem.factorization {
    // expected-error @below {{has a column that has no row}}
    chem.row %A entries(%B)
  }
}

// -----

chem.mechanism @m version 1 unit "ppm" {
  %A = chem.species "A"
  chem.factorization {
    // expected-error @below {{repeats a column}}
    chem.row %A entries(%A)
  }
}
