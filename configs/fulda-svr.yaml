# Support vector regression, as a comparator.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 3, rain: 3}
transform: sqrt
model: {type: svr, kernel: rbf, C: 1, epsilon: 0.1}

split: {validation: 0}          # it does not stop early, so it may learn from all that is not tested
horizons: [1, 2, 3]
