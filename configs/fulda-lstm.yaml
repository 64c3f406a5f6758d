# An LSTM that reads the last 30 days, oldest first.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 30, rain: 30, temp: 30}
transform: sqrt
model: {type: lstm, hidden: [32]}
optimizer: {type: adam, lr: 0.003, betas: [0.9, 0.999], batch_size: 128, clip: 1}

horizons: [1, 2, 3]
strategy: mimo                  # one network for the three days
