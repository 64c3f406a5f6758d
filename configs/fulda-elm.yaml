# An extreme learning machine. Its hidden layer is random, so ten seeds are averaged and their spread is shown.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 3, rain: 3}
model: {type: elm, hidden: 100, activation: radbas}
ensemble: 10

horizons: [1, 2, 3]
