// One reaction for each operation, and what only some formats can express.
chem.mechanism @formulas version 1 unit "molecules/cm3" {
  %A = chem.species "A"
  %B = chem.species "a-pinene"
  %C = chem.species "a"
  %T = chem.environment temperature
  %scale = arith.constant 400.0 : f64
  %x = arith.divf %T, %scale : f64
  %y = arith.constant -2.5 : f64
  %z = arith.mulf %y, %x : f64
  %limit = arith.constant 221.0 : f64
  %exp = math.exp %x : f64
  chem.reaction "exp" %A -> %B rate %exp
  %log = math.log %x : f64
  chem.reaction "log" %A -> %B rate %log
  %log10 = math.log10 %x : f64
  chem.reaction "log10" %A -> %B rate %log10
  %sqrt = math.sqrt %x : f64
  chem.reaction "sqrt" %A -> %B rate %sqrt
  %sin = math.sin %x : f64
  chem.reaction "sin" %A -> %B rate %sin
  %cos = math.cos %x : f64
  chem.reaction "cos" %A -> %B rate %cos
  %tan = math.tan %x : f64
  chem.reaction "tan" %A -> %B rate %tan
  %asin = math.asin %x : f64
  chem.reaction "asin" %A -> %B rate %asin
  %acos = math.acos %x : f64
  chem.reaction "acos" %A -> %B rate %acos
  %atan = math.atan %x : f64
  chem.reaction "atan" %A -> %B rate %atan
  %sinh = math.sinh %x : f64
  chem.reaction "sinh" %A -> %B rate %sinh
  %cosh = math.cosh %x : f64
  chem.reaction "cosh" %A -> %B rate %cosh
  %tanh = math.tanh %x : f64
  chem.reaction "tanh" %A -> %B rate %tanh
  %absf = math.absf %z : f64
  chem.reaction "absf" %A -> %B rate %absf
  %floor = math.floor %z : f64
  chem.reaction "floor" %A -> %B rate %floor
  %ceil = math.ceil %z : f64
  chem.reaction "ceil" %A -> %B rate %ceil
  %trunc = math.trunc %z : f64
  chem.reaction "trunc" %A -> %B rate %trunc
  %round = math.round %z : f64
  chem.reaction "round" %A -> %B rate %round
  %min = arith.minimumf %x, %sin : f64
  chem.reaction "min" %A -> %B rate %min
  %max = arith.maximumf %x, %cos : f64
  chem.reaction "max" %A -> %B rate %max
  // Where parentheses matter.
  %difference = arith.subf %x, %z : f64
  chem.reaction "difference" %A -> %B rate %difference
  %nested = arith.subf %y, %difference : f64
  chem.reaction "nested" %A -> %B rate %nested
  %quotient = arith.divf %x, %z : f64
  chem.reaction "quotient" %A -> %B rate %quotient
  %negation = arith.negf %difference : f64
  chem.reaction "negation" %A -> %B rate %negation
  %power = math.powf %x, %y : f64
  chem.reaction "power" %A -> %B rate %power
  %left = math.powf %power, %x : f64
  chem.reaction "left" %A -> %B rate %left
  %right = math.powf %x, %power : f64
  chem.reaction "right" %A -> %B rate %right
  %negated = arith.negf %power : f64
  chem.reaction "negated" %A -> %B rate %negated
  %branch = chem.branched %difference, weight %x, rival %power
  chem.reaction "branch" %A -> %B rate %branch
  // Conditions.
  %is_oeq = arith.cmpf oeq, %T, %limit : f64
  %oeq = arith.select %is_oeq, %x, %y : f64
  chem.reaction "oeq" %A -> %B rate %oeq
  %is_ogt = arith.cmpf ogt, %T, %limit : f64
  %ogt = arith.select %is_ogt, %x, %y : f64
  chem.reaction "ogt" %A -> %B rate %ogt
  %is_oge = arith.cmpf oge, %T, %limit : f64
  %oge = arith.select %is_oge, %x, %y : f64
  chem.reaction "oge" %A -> %B rate %oge
  %is_olt = arith.cmpf olt, %T, %limit : f64
  %olt = arith.select %is_olt, %x, %y : f64
  chem.reaction "olt" %A -> %B rate %olt
  %is_ole = arith.cmpf ole, %T, %limit : f64
  %ole = arith.select %is_ole, %x, %y : f64
  chem.reaction "ole" %A -> %B rate %ole
  %is_one = arith.cmpf one, %T, %limit : f64
  %one = arith.select %is_one, %x, %y : f64
  chem.reaction "one" %A -> %B rate %one
  %is_ord = arith.cmpf ord, %T, %limit : f64
  %ord = arith.select %is_ord, %x, %y : f64
  chem.reaction "ord" %A -> %B rate %ord
  %is_ueq = arith.cmpf ueq, %T, %limit : f64
  %ueq = arith.select %is_ueq, %x, %y : f64
  chem.reaction "ueq" %A -> %B rate %ueq
  %is_ugt = arith.cmpf ugt, %T, %limit : f64
  %ugt = arith.select %is_ugt, %x, %y : f64
  chem.reaction "ugt" %A -> %B rate %ugt
  %is_uge = arith.cmpf uge, %T, %limit : f64
  %uge = arith.select %is_uge, %x, %y : f64
  chem.reaction "uge" %A -> %B rate %uge
  %is_ult = arith.cmpf ult, %T, %limit : f64
  %ult = arith.select %is_ult, %x, %y : f64
  chem.reaction "ult" %A -> %B rate %ult
  %is_ule = arith.cmpf ule, %T, %limit : f64
  %ule = arith.select %is_ule, %x, %y : f64
  chem.reaction "ule" %A -> %B rate %ule
  %is_une = arith.cmpf une, %T, %limit : f64
  %une = arith.select %is_une, %x, %y : f64
  chem.reaction "une" %A -> %B rate %une
  %is_uno = arith.cmpf uno, %T, %limit : f64
  %uno = arith.select %is_uno, %x, %y : f64
  chem.reaction "uno" %A -> %B rate %uno
  %is_andi = arith.andi %is_oge, %is_ole : i1
  %andi = arith.select %is_andi, %x, %y : f64
  chem.reaction "andi" %A -> %B rate %andi
  %is_ori = arith.ori %is_olt, %is_ogt : i1
  %ori = arith.select %is_ori, %x, %y : f64
  chem.reaction "ori" %A -> %B rate %ori
  %is_xori = arith.xori %is_ogt, %is_oge : i1
  %xori = arith.select %is_xori, %x, %y : f64
  chem.reaction "xori" %A -> %B rate %xori
  // What a cell supplies.
  %zenith = chem.environment zenith
  %spline = chem.table spline %zenith points [10, 40, 60, 90] values [0.01, 0.008, 0.006, 0]
  chem.reaction "spline" %A -> %B rate %spline
  %linear = chem.table linear %T points [200, 250, 290] values [1, 3, 2]
  chem.reaction "linear" %A -> %B rate %linear
  %element = chem.input "PHOTOL(2)" photolysis
  chem.reaction "element" %A -> %B rate %element
  %indexed = chem.input "HET(ind_A,1)"
  chem.reaction "indexed" %A -> %B rate %indexed
  %clash = chem.input "TEMP"
  chem.reaction "clash" %A -> %B rate %clash
  %host = chem.host_coefficient 52 code "Uptake(State_Het)"
  chem.reaction "host" %A -> %B rate %host
  %b = chem.concentration %B
  %c = chem.concentration %C
  %sum = arith.addf %b, %c : f64
  %k = chem.arrhenius %T a = 1.0e-13, c = 365
  %peroxy = arith.mulf %k, %sum : f64
  chem.reaction "peroxy" %A -> %B rate %peroxy
  %saturated = arith.divf %b, %sum : f64
  chem.reaction "saturated" %A -> %B rate %saturated
  chem.reaction "product" %C -> %A rate %x
}
