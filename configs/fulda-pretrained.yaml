# A network that has learnt from other rivers, used on the Fulda with no training.
data: ../data/fulda.csv
model: pretrained
split: {test: 0.3, validation: 0}
horizons: [1, 3, 7]
intervals: [0.9]
