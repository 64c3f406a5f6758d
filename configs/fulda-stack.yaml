# Wavelet and SSA parts pooled, a network and an ELM fitted on them, and an ANFIS that combines the two.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 1, rain: 2}
wavelet: {name: haar, level: 2, series: [flow]}
ssa: {window: 8, components: 2, series: [flow]}
transform: sqrt

model:
  type: stack
  members:
    - {type: ffnn, hidden: [6], optimizer: {type: lm}}
    - {type: elm, hidden: 60}
  combiner: {type: anfis, mfs: 2}  # trained on the members' out-of-fold forecasts
  folds: 5

horizons: [1, 2]
