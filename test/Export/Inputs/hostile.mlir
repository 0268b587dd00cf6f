// Names that would be code or markup if they were not kept as text.
chem.mechanism @"</title><b>x" version 1 unit "molecules/cm3" {
  %T = chem.environment temperature
  %A = chem.species "<img src=x onerror=document.title='hit'>"
  %B = chem.species "=1+1"
  %C = chem.species "a|b`c\22"
  %NO = chem.species "NO"
  %NO2 = chem.species "NO2"
  %k = chem.arrhenius %T a = 3.0e-12, c = -1500
  chem.reaction "</script>" %A + %NO -> %NO2 rate %k
  %j = chem.input "j'); error('hit"
  chem.reaction "@SUM(1)" %B + hv -> %C rate %j
  %host = chem.host_coefficient 3 code "f(x)\0A#INCLUDE hit\0Aerror('hit')"
  chem.reaction "%{" %NO2 -> %NO rate %host
}
