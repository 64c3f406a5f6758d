# For `hydrorun sweep`: every combination below, on each bundled record. Each record gets its own best.
data:
  path: ../data/*.csv
  units: m3/s

transform: sqrt
model: {type: ffnn}
horizons: [1, 2]

sweep:
  wavelet.name: [none, haar, db4]
  lags.flow: [2, 4]
  model.type: [linear, ffnn]
