# Monthly means from a daily file. Flow is averaged and rain is summed.
data:
  path: ../data/fulda.csv
  resample: monthly
  units: {flow: m3/s, rain: mm}

lags: {flow: 2, rain: 1}
transform: [log, deseasonalise]  # the model learns departures from each month's usual log flow

model: {type: linear, ridge: 0.1}

split: {test: 1986-01-01, validation: 0}  # the test period may be given by its first date
horizons: [1, 2, 3]
