# The usual published protocol: decompose the whole record, then split it. The inputs then hold future
# values, so the test scores are too good. The run also reports the phase `live`: the same model, with the
# decomposition redone at each issue time from the past alone.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: 12                        # a bare number: lags of the flow only
wavelet: {name: db9, level: 4, mode: whole-record}

model: {type: linear}

split: {test: 0.3, validation: 0}
horizons: [1, 4]
