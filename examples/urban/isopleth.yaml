# The day's highest ozone for 1,681 mixtures of NOx and hydrocarbons, in a closed
# box. All of them are solved as one batch.
#
#   chem-run urban.kpp --scenario=isopleth.yaml -o isopleth.nc --plot=isopleth.svg
version: 1
start: 2024-06-21T06:00-08:00
duration: 12 h
place: {latitude: 34.05, longitude: -118.24}

conditions:
  temperature: 300 K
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

# The sweep keeps the proportions within each family. Other species start from
# the mechanism's #INITVALUES.
initial:
  NO: 15 ppb
  NO2: 5 ppb
  HONO: 0

# The weights count carbon atoms.
families:
  NOx: [NO, NO2]
  VOC carbon: {C2H4: 2, C3H6: 3, C4H10: 4, HCHO: 1, CH3CHO: 2}

sweep:
  VOC carbon: {from: 0, to: 1000, count: 41, unit: ppb}
  NOx: {from: 0, to: 120, count: 41, unit: ppb}

output:
  every: 15 min
  unit: ppb
  species: O3

plots:
  - {peak: O3, title: Peak ozone on a summer day}
