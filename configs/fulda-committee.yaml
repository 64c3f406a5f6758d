# A committee of small networks, with 90% intervals. hydrorun init also blends it with the pretrained network.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 4, rain: 4, temp: 4}
means: {flow: [8, 16, 32], rain: [8, 16, 32], temp: [8, 16, 32]}  # over so many days
season: true
transform: [sqrt, change]

model: {type: committee, emphasis: 1}
optimizer: {type: adam, weight_decay: 0.2}

horizons: [1, 3]
intervals: [0.9]
