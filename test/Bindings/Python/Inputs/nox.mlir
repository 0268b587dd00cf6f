chem.mechanism @nox version 1 unit "molecules/cm3" {
  %NO = chem.species "NO"
  %NO2 = chem.species "NO2"
  %O3 = chem.species "O3"
  %t = chem.environment temperature
  %j = chem.input "jNO2"
  chem.reaction %NO2 -> %NO + %O3 rate %j
  %k = chem.arrhenius %t a = 3.0e-12, c = -1500
  chem.reaction %NO + %O3 -> %NO2 rate %k
}
