# A GRU that reads the last ten days, oldest first.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 10, rain: 10}
transform: sqrt
model: {type: gru, hidden: [16]}

horizons: [1]
