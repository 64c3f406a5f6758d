# Gradient-boosted trees, as a comparator. Trees are added until the validation error stops falling.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 4, rain: 4, temp: 2}
transform: sqrt
model: {type: boosting, trees: 300, learning_rate: 0.05, max_depth: 6}

horizons: [1, 2, 3]
