// RUN: chem-opt %s --split-input-file --verify-diagnostics

// expected-error @+1 {{needs a state that has its controlled species}}
kernel.system @s unit "ppm" controlled 3 {
  %y = kernel.buffer "y" state : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{is the system's second state}}
  kernel.buffer "z" state : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{needs a name of its own}}
  kernel.buffer "y" : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{for each of 1 items}}
  kernel.buffer "b" items [0] : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{must start at a multiple of 8 bytes}}
  kernel.buffer "b" at 4 : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  kernel.buffer "a" at 0 : memref<2xf64>
  // expected-error @+1 {{overlaps 'a'}}
  kernel.buffer "b" transient at 8 : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{is outside 'y'}}
  kernel.element %y[2] : memref<2xf64>
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{cannot stand in a system}}
  arith.constant 1 : i32
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %t = kernel.terms {
    // expected-error @+1 {{needs one multiple for each row}}
    kernel.term %a : f64 adds [1, 1] to [1]
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %t = kernel.terms {
    kernel.term %a : f64 adds [1] to [1] column 0
  }
  // expected-error @+1 {{needs the terms of a vector}}
  kernel.derivative %t
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  // expected-error @+1 {{needs one value for each item}}
  kernel.selection "s" items [0, 1] (%a) : f64
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  // expected-error @+1 {{needs one unit for each name}}
  kernel.names "species" ["A"] units []
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    // expected-error @+1 {{names unknown 2, but there are 2}}
    kernel.row 1 entries [2] fill []
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    // expected-error @+1 {{repeats a row or a column}}
    kernel.row 0 entries [] fill []
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  // expected-error @+1 {{for each of 3 entries}}
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    kernel.row 1 entries [0] fill []
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %b = kernel.buffer "b" : memref<5xf64>
  // expected-error @+1 {{lacks fill that its elimination makes}}
  kernel.matrix %b : memref<5xf64> {
    kernel.row 0 entries [1] fill []
    kernel.row 1 entries [] fill []
    kernel.row 2 entries [0] fill []
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %t = kernel.terms {
    // expected-error @+1 {{must add to elements of 'b'}}
    kernel.term %a : f64 adds [1] to [1]
  }
  %b = kernel.buffer "b" : memref<1xf64>
  kernel.func "f" {
    kernel.tendencies %t -> %b : memref<1xf64>
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %t = kernel.terms {
    kernel.term %a : f64 adds [1] to [1]
  }
  %b = kernel.buffer "b" : memref<2xf32>
  kernel.func "f" {
    // expected-error @+1 {{all have one element type}}
    kernel.tendencies %t -> %b : memref<2xf32>
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %t = kernel.terms {
    kernel.term %a : f64 adds [1] to [1]
  }
  %b = kernel.buffer "b" : memref<2xf64>
  kernel.func "f" {
    // expected-error @+1 {{for each of 1 terms}}
    kernel.fluxes %t -> %b : memref<2xf64>
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %t = kernel.terms {
    // expected-error @+1 {{adds to row 1, where the matrix has no entry}}
    kernel.term %a : f64 adds [1] to [1] column 0
  }
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    kernel.row 1 entries [] fill []
  }
  kernel.func "f" {
    kernel.jacobian %t -> %m
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    kernel.row 1 entries [] fill []
  }
  %b = kernel.buffer "b" : memref<2xf64>
  kernel.func "f" {
    // expected-error @+1 {{needs panels that add up to its 2 pivots}}
    kernel.factorize %m plus %a : f64 pivots %b : memref<2xf64> panels [1]
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    kernel.row 1 entries [] fill []
  }
  %b = kernel.buffer "b" : memref<1xf64>
  kernel.func "f" {
    // expected-error @+1 {{unknowns that act on themselves}}
    kernel.feedback %m loops 1 -> %b : memref<1xf64>
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    kernel.row 1 entries [] fill []
  }
  %b = kernel.buffer "b" : memref<3xf64>
  kernel.func "f" {
    // expected-error @+1 {{for each of 2 unknowns}}
    kernel.solve_upper %m -> %b : memref<3xf64>
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %lu = kernel.buffer "lu" : memref<2xf64>
  %m = kernel.matrix %lu : memref<2xf64> {
    kernel.row 0 entries [] fill []
    kernel.row 1 entries [] fill []
  }
  %b = kernel.buffer "b" : memref<2xf64>
  // expected-error @+1 {{can be fused only if}}
  kernel.func "f" as unrolled fused {
    kernel.solve_upper %m -> %b : memref<2xf64>
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  kernel.func "f" {
    kernel.coefficients -> %y : memref<2xf64> {
      // expected-error @+1 {{reads a buffer that its kernel writes}}
      %r = math.sqrt %a : f64
      kernel.yield (%r) : f64
    }
  }
}

// -----

kernel.system @s unit "ppm" controlled 2 {
  %y = kernel.buffer "y" state : memref<2xf64>
  %a = kernel.element %y[0] : memref<2xf64>
  %b = kernel.buffer "b" : memref<1xf64>
  kernel.func "f" {
    kernel.coefficients -> %b : memref<1xf64> {
      // expected-error @+1 {{needs distinct results of formulas}}
      kernel.yield (%a) : f64
    }
  }
}
