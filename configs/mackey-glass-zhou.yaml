# Zhou's R-ANFIS(GL): a recurrent ANFIS whose membership functions are found by a genetic algorithm.
# With optimizer: hybrid it is R-ANFIS(SL). The paper's budget is 1000 individuals for 1000 generations.
data:
  generate: {type: mackey-glass, length: 1000}

lags: [0, 6, 12, 18]
model: {type: anfis, partition: grid, mfs: 2, membership: gaussmf}
optimizer: {type: ga, population: 40, generations: 50, crossover: 0.9, mutation: 0.1}

split: {test: 250, validation: 250}
horizons: 1-8
strategy: recurrent
