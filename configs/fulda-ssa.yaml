# Singular spectrum analysis. The basis comes from the training period, and reads the past alone.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 1, rain: 3}
ssa:
  window: 12
  components: 3                 # S1, S2, S3, and the rest as S4-12
  series: [flow]
transform: [sqrt, change]
model: {type: ffnn}

horizons: [1, 2, 3]
