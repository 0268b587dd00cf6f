// RUN: chem-translate %s --emit=check 2>%t.err | FileCheck %s --check-prefix=SUMMARY
// RUN: FileCheck %s --implicit-check-not=warning: <%t.err
// SUMMARY:      20 reactions, 13 warnings
// SUMMARY-NEXT:   fast-rate: 3
// SUMMARY:      not checked for speed: 1 rate 

// RUN: chem-translate %s --emit=check -Wno-all -Wzero-rate 2>&1 | FileCheck %s --check-prefix=ZERO --implicit-check-not=warning:
// ZERO: warning: reaction 'off' has a rate coefficient of 0 [-Wzero-rate]

// RUN: chem-translate %s --emit=check -Wno-fast-rate 2>&1 | FileCheck %s --check-prefix=OFF --implicit-check-not=fast-rate
// OFF: 20 reactions, 10 warnings

// An error leaves no output, of whatever kind.
// RUN: rm -f %t.h
// RUN: not chem-translate %s --emit=header -Werror=slow-rate -o %t.h 2>&1 | FileCheck %s --check-prefix=ONE --implicit-check-not=error:
// RUN: test ! -e %t.h
// ONE-COUNT-2: error: reaction {{.*}} [-Werror=slow-rate]

// RUN: not chem-translate %s --emit=check -Wno-error=never-lost -Werror 2>&1 | FileCheck %s --check-prefix=ALL --implicit-check-not=warning:
// ALL: error: reaction 'fast'
// ALL: warning: species 'HN03' is never lost

// RUN: chem-translate %s --emit=mlir 2>&1 >/dev/null | count 0
// RUN: not chem-translate %s --emit=check -Wno-slow-rates 2>&1 | FileCheck %s --check-prefix=TYPO
// TYPO: error: -Wno-slow-rates names no warning; did you mean 'slow-rate'?

chem.mechanism @faults version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %PAR = chem.species "PAR"
  %E1 = chem.species "E1"
  %E2 = chem.species "E2"
  %start = chem.species "START" initial 1.0e10
  %typo = chem.species "HN03"
  %idle = chem.species "IDLE"
  %count = chem.species counting "COUNT"
  %water = chem.species fixed "H2O"
  %t = chem.environment temperature
  %air = chem.environment air
  %j = chem.input "J" photolysis
  %uptake = chem.input "uptake" heterogeneous
  %k = arith.constant 1.0e-11 : f64
  %one = arith.constant 1.0 : f64

  // The sign of the activation energy is lost: 3e-12 exp(3000 / 298.15) = 7.03e-8.
  %fast = chem.arrhenius %t a = 3.0e-12, c = 3000
  // CHECK: warnings.mlir:[[@LINE+1]]:3: warning: reaction 'fast' has a rate coefficient of 7.03e-08 cm3/(molecule s) at 298 K and 1013 hPa, above the collision limit of 5e-09 [-Wfast-rate]
  chem.reaction "fast" %A + %B -> %C rate %fast
  // CHECK: warning: reaction 'third' has a rate coefficient of 1e-11 (cm3/molecule)^2/s
  chem.reaction "third" 2 %A + %B -> %C rate %k
  %cold = chem.arrhenius %t a = 1.0e-12, c = 2000
  // CHECK: warning: reaction 'cold' has a rate coefficient of 1.1e-08 cm3/(molecule s) at 215 K and 200 hPa
  chem.reaction "cold" %A + %C -> %B rate %cold

  %good = chem.arrhenius %t a = 9.5e13, c = -13000
  chem.reaction "good" %C -> %A + %B rate %good
  %slow = chem.arrhenius %t a = 9.5e-13, c = -13000
  // CHECK: warning: reaction 'slow' is too slow ever to matter: its rate coefficient is 1.1e-31 1/s
  chem.reaction "slow" %C -> 2 %A rate %slow
  // What is too slow with a trace gas matters with water.
  %tiny = arith.constant 1.0e-30 : f64
  chem.reaction "wet" %B + %water -> %A rate %tiny
  // CHECK: warning: reaction 'dry' is too slow ever to matter
  chem.reaction "dry" %B + %C -> %A rate %tiny
  %zero = arith.constant 0.0 : f64
  chem.reaction "off" %B -> %C rate %zero

  %minus = arith.negf %j : f64
  // CHECK: warning: reaction 'minus' has a negative rate coefficient at 298 K and 1013 hPa [-Wnegative-rate]
  chem.reaction "minus" %A + hv -> %B rate %minus
  %freezing = arith.constant 273.15 : f64
  %celsius = arith.subf %t, %freezing : f64
  %root = math.sqrt %celsius : f64
  // CHECK: warning: reaction 'root' has a rate coefficient that is not a number at 250 K and 1013 hPa [-Wnon-finite-rate]
  chem.reaction "root" %A -> %C rate %root

  // 1e-30 * 2.46e19 against 1e+11. A shared formula is reported once.
  %low = arith.mulf %tiny, %air : f64
  %high = arith.constant 1.0e11 : f64
  %fc = arith.constant 0.6 : f64
  %wide = chem.falloff low %low, high %high, broadening %fc, width %one
  %scaled = arith.mulf %wide, %fc : f64
  // CHECK: warning: reaction 'wide' has a low-pressure limit 22 orders of magnitude below its high-pressure limit
  chem.reaction "wide" 2 %A -> %B rate %scaled
  chem.reaction "wide again" 2 %B -> %A rate %wide
  %sound = chem.falloff low %low, high %k, broadening %fc, width %one
  chem.reaction "sound" 2 %C -> %A rate %sound

  chem.reaction "first" %E1 + %E2 -> 2 %A + %PAR rate %k
  // CHECK: warning: reaction 'second' repeats the equation of reaction 'first' [-Wduplicate-reaction]
  // CHECK: warnings.mlir:[[@LINE-2]]:3: note: the rates of the two add up
  chem.reaction "second" %E2 + %E1 -> %A + %PAR + %A rate %sound
  chem.reaction "on aerosol" %E1 + %E2 -> 2 %A + %PAR rate %uptake

  chem.reaction "safe" %PAR -> %typo - 0.11 %PAR - %count rate %one
  // CHECK: warning: reaction 'drain' can drive 'PAR' below zero: it has a negative yield and is no reactant, as in 1 later reaction [-Wnegative-yield]
  chem.reaction "drain" %start -> %A - 2 %PAR rate %one
  chem.reaction "drain too" %start -> %B - %PAR rate %one
  chem.reaction "cancels" %start -> 2 %C - %C rate %one

  // CHECK: warning: 2 species are never made: 'E1', 'E2' [-Wnever-made]
  // CHECK: warning: species 'HN03' is never lost [-Wnever-lost]
  // CHECK: warning: species 'IDLE' is neither made nor lost [-Wunused-species]
}
