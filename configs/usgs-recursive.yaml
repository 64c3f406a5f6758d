# A flashy desert creek with no rain gauge: one model, fed its own forecasts for a week.
data:
  path: ../data/usgs_09447000.csv
  units: m3/s                   # a bare unit is the target's

lags: 5
transform: sqrt

model: {type: ffnn, hidden: [8, 4], activation: [tansig, relu]}
optimizer: {type: adam, lr: 0.003, batch_size: 128}

split: {test: 1096}             # the last 1,096 days
horizons: [1, 2, 3, 5, 7]
strategy: recursive
plots: {formats: [png, pdf], dpi: 300}
