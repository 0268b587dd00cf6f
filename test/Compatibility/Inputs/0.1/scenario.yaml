version: 1
duration: 2 s
conditions: {temperature: 280 K, pressure: 900 hPa, air: 2e19 molecules/cm3, zenith: 30 degrees}
inputs: {J(1): 0.01, K.2: 0.5}
initial: {A: 2e9 molecules/cm3, B: 1e9 molecules/cm3}
output: {every: 1 s, unit: molecules/cm3}
