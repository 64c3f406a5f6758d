# The Fulda, 1 to 3 days ahead, from past flow, rain and temperature. `make demo` runs this.
# docs/spec.md lists every key.
data:
  path: ../data/fulda.csv       # relative to this file
  units: {flow: m3/s, rain: mm}

lags: {flow: 4, rain: 4}        # 4 means today and the three days before

model: {type: ffnn, hidden: [8], activation: tansig}
optimizer: {type: lm}           # Levenberg–Marquardt, stopped early on the validation period

split: {test: 0.3, validation: 0.15}
horizons: [1, 2, 3]
