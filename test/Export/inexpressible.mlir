// What a format cannot say is an error at the reaction, and no file changes.

// RUN: echo kept > %t
// RUN: not chem-translate %s --emit=kpp -o %t 2>&1 | FileCheck %s --check-prefix=KPP --implicit-check-not=error:
// RUN: not chem-translate %s --emit=cmaq -o %t 2>&1 | FileCheck %s --check-prefix=CMAQ
// RUN: not chem-translate %s --emit=musica -o %t 2>&1 | FileCheck %s --check-prefix=MUSICA
// RUN: not chem-translate %s --emit=f0am -o %t 2>&1 | FileCheck %s --check-prefix=F0AM
// RUN: grep -x kept %t

// No rate from the host could stand for a fractional order.
// RUN: not chem-translate %s --emit=musica --host-rates 2>&1 | FileCheck %s --check-prefix=ORDER --implicit-check-not=error:
// RUN: chem-translate %s --emit=kpp --host-rates 2>&1 | FileCheck %s --check-prefix=HOST

chem.mechanism @hard version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %T = chem.environment temperature
  %k = arith.constant 1.0e-3 : f64

  // ORDER: [[@LINE+3]]:3: error: MUSICA cannot express reaction 'half': its order in 'A' is 0.5
  // CMAQ: error: CMAQ cannot express reaction 'half': its order in 'A' is 0.5
  // F0AM: error: F0AM cannot express reaction 'half'
  chem.reaction "half" 0.5 %A -> %B rate %k

  // CMAQ: error: CMAQ cannot express reaction 'four': it has more than 3 reactants
  // F0AM: error: F0AM cannot express reaction 'four': it has more than 3 reactants
  chem.reaction "four" 2 %A + 2 %B -> none rate %k

  %sun = chem.input "SUN"
  %square = arith.mulf %sun, %sun : f64
  // CMAQ: error: CMAQ cannot express the rate of reaction 'sun': it is not just a multiple of the input 'SUN'; --host-rates
  // MUSICA: error: MUSICA cannot express the rate of reaction 'sun': no rate law has its dependence on the input 'SUN'
  chem.reaction "sun" %A -> %B rate %square

  %log = math.log %T : f64
  // MUSICA: error: MUSICA cannot express the rate of reaction 'log': no rate law has its form
  chem.reaction "log" %A -> %B rate %log

  %held = chem.concentration %B held
  // KPP: [[@LINE+2]]:3: error: KPP cannot express the rate of reaction 'held': it holds the concentration of 'B' over a step
  // F0AM: error: F0AM cannot express the rate of reaction 'held'
  chem.reaction "held" %A -> %B rate %held
  // HOST: warning: rates left to the host: 1, the first in reaction 'held'
  // HOST: <held> A = B : RATE_5;
}
