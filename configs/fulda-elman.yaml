# An Elman network of two layers, each with its own activation.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 7, rain: 7}
transform: sqrt
model: {type: elman, hidden: [16, 8], activation: [tansig, relu]}

horizons: [1]
