# A fuzzy system. The report shows its membership functions, and its rules in words.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 2, rain: 2}
model:
  type: anfis
  partition: grid               # one rule for each combination of sets; with many inputs use fcm or subtractive
  mfs: 2                        # "low" and "high" for each input: 16 rules
  membership: gbellmf
optimizer: {type: hybrid}       # or ga

horizons: [1, 2, 3]
