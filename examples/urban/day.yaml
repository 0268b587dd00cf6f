# A summer day in a large city. The emissions and the weather are illustrative.
#
#   chem-run urban.kpp --scenario=day.yaml -o day.nc --plot=day.svg --budget=budget.csv
version: 1
title: An urban ozone day
start: 2024-06-21T00:00-08:00
duration: 24 h
place: {latitude: 34.05, longitude: -118.24}

conditions:
  temperature: {unit: degC, times: [0 h, 5 h, 14 h, 24 h], values: [20, 17, 32, 20]}
  pressure: 1013 hPa

# The Master Chemical Mechanism's clear-sky curves, in 1/s. That of NO3 is one
# curve for both of its channels.
inputs:
  jNO2:    {sun: {l: 1.165e-2, m: 0.244, n: 0.267}}
  jO3:     {sun: {l: 4.775e-4, m: 0.298, n: 0.080}}
  jO1D:    {sun: {l: 6.073e-5, m: 1.743, n: 0.474}}
  jNO3:    {sun: {l: 1.996e-1, m: 0.155, n: 0.125}}
  jHONO:   {sun: {l: 2.644e-3, m: 0.261, n: 0.288}}
  jH2O2:   {sun: {l: 1.041e-5, m: 0.723, n: 0.279}}
  jHCHOr:  {sun: {l: 4.642e-5, m: 0.762, n: 0.353}}
  jHCHOm:  {sun: {l: 6.853e-5, m: 0.477, n: 0.323}}
  jCH3CHO: {sun: {l: 7.344e-6, m: 1.202, n: 0.417}}
  jCH3OOH: {sun: {l: 7.649e-6, m: 0.682, n: 0.279}}

# The other species start from the mechanism's #INITVALUES.
initial:
  O3: 25 ppb
  NO: 0
  NO2: 15 ppb

held:
  H2O: 0.015 mol/mol
  CH4: 1900 ppb

emissions:
  NO:    {file: traffic.csv, column: NO}
  CO:    {file: traffic.csv, column: CO}
  C2H4:  {file: traffic.csv, column: C2H4}
  C3H6:  {file: traffic.csv, column: C3H6}
  C4H10: 4 ppb/h

# Dry deposition.
losses:
  O3: 0.02 1/h
  HNO3: 0.1 1/h
  H2O2: 0.05 1/h

# Air from aloft is mixed in fastest while the boundary layer grows.
dilution:
  rate: {unit: 1/h, times: [0 h, 6 h, 9 h, 13 h, 24 h], values: [0.05, 0.05, 0.25, 0.1, 0.05]}
  background: {O3: 45 ppb, CO: 120 ppb, NO2: 1 ppb}

# Odd oxygen with its reservoirs, so that fast cycles drop out of the budget.
families:
  Ox: {O3: 1, O: 1, O1D: 1, NO2: 1, NO3: 2, N2O5: 3, HNO4: 1, PAN: 1}

output:
  every: 10 min
  unit: ppb

plots:
  - species: [O3, NO, NO2]
  - species: [HCHO, CH3CHO, PAN, HNO3]
  - {species: [OH, HO2, NO3], unit: molecules/cm3, scale: log}
  - {budget: Ox, title: Budget of odd oxygen}
