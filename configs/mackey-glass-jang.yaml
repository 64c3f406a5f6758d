# Jang's test of ANFIS: x(t+6) of the Mackey–Glass series from x(t), x(t-6), x(t-12) and x(t-18).
data:
  generate: {type: mackey-glass, first: 100, length: 1024}  # issue times t = 118 to 1117

lags: [0, 6, 12, 18]
model: {type: anfis, partition: grid, mfs: 2, membership: gbellmf}
optimizer: {type: hybrid, epochs: 500}

split: {test: 505, validation: 0}  # the last 500 forecasts
horizons: [6]
