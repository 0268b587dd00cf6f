version: 1
duration: 100 s
conditions: {temperature: 200 K, pressure: 1 bar, zenith: 0 degrees, humidity: 50 %, mixing-height: 1 km}
photolysis: {parameters: mcm, scale-to: J(4)}
inputs:
  J(4): {times: [0 s, 100 s], values: [0, 0.02]}
initial: {A: 2e9 molecules/cm3}
deposition: {B: 1 cm/s}
fluxes: {C: 1 nmol/m2/s}
injections: [{at: 50 s, add: {C: 1 ppb}}]
sweep:
  conditions.temperature: {values: [250, 300], unit: K}
  rates.R2: {values: [0.5, 1]}
ensemble: {members: 2, seed: 7, rates: {R3: 2}}
observed:
  A: {times: [10 s], values: [1], unit: ppb}
output: {every: 50 s, values: [J(4), rate R1, coefficient R3, reactivity A]}
plots: [{values: [rate R1]}]
