# The Fulda, 1 to 3 days ahead, from past flow and rain. `make demo` runs this.
# hydrorun list keys explains every key.
data:
  path: ../data/fulda.csv       # relative to this file
  units: {flow: m3/s, rain: mm}

lags: {flow: 4, rain: 4}        # 4 means today and the three days before
transform: [sqrt, change]       # forecast the change in the square root of the flow

model: {type: ffnn, hidden: [8]}  # a neural network with one hidden layer of 8 units
optimizer: {type: lm}           # Levenberg–Marquardt, stopped early on the validation period

split: {test: 0.3, validation: 0.15}
horizons: [1, 2, 3]             # days ahead
