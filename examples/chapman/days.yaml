# Three days at 30 km over 45 degrees north, from noon at the March equinox.
#
#   chem-run chapman.kpp --scenario=days.yaml -o days.csv --plot=days.svg
version: 1
title: The stratosphere at 30 km
start: 2024-03-20T12:00Z
duration: 3 d
place: {latitude: 45, longitude: 0}

conditions:
  temperature: 227 K
  pressure: 12 hPa

# In 1/s. These curves are illustrative: the deeper in the ultraviolet, the more
# a low sun is dimmed.
inputs:
  jO2:  {sun: {l: 2.0e-10, m: 0, n: 1.2}}
  jO3:  {sun: {l: 5.0e-4, m: 0, n: 0.02}}
  jO1D: {sun: {l: 1.3e-4, m: 0.4, n: 0.1}}
  jNO2: {sun: {l: 1.1e-2, m: 0, n: 0.01}}

# The other species start from the mechanism's #INITVALUES.
held:
  O2: 0.21 mol/mol

families:
  Ox: [O3, O, O1D, NO2]

output:
  every: 10 min

plots:
  - {species: O3, unit: ppm}
  - {species: [NO, NO2], unit: ppb}
  - {species: [O, O1D], scale: log}
  - {budget: Ox, unit: ppb}
