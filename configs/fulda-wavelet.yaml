# A wavelet network that can be run in real time: each part is computed from the past alone.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 2, rain: [0, 1, 2]}  # a list gives the steps back; each wavelet part gets these lags
wavelet:
  name: haar
  level: 3                      # the parts D1, D2, D3 and A3
  transform: atrous             # or modwt, or dwt of a trailing window
  series: [flow]                # rain is not decomposed
transform: [sqrt, change]

model: {type: ffnn, hidden: [6]}
optimizer: {type: bayesian, epochs: 100}  # regularises itself, and needs no early stopping

horizons: [1, 2, 3, 4]
strategy: mismo                 # one model for days 1 and 2, and one for days 3 and 4
block: 2
