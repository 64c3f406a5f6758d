# A genetic algorithm chooses the lags, the wavelet and the network for each horizon, by cross-validation.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 2, rain: 3}
wavelet: {name: haar, level: 2, series: [flow]}
transform: sqrt
model: {type: ffnn}

cv: {type: blocked, folds: 5}
search:
  method: ga                    # or pso, or random
  population: 8                 # a serious search wants 20 or more of each
  generations: 4
  space:
    lags.flow.*: {low: 1, high: 3}  # each wavelet part gets its own number of lags
    lags.rain: {low: 1, high: 5}
    wavelet.name: [none, haar, db2, sym4]
    wavelet.level: {low: 1, high: 3}
    model.layers: {low: 1, high: 2}
    model.hidden.*: {low: 2, high: 8}
    model.activation.*: [tansig, logsig, radbas]
    optimizer.mu: {low: 0.0001, high: 10.0, log: true}
    seed: {low: 0, high: 999}   # the initial weights

horizons: [1, 3]
