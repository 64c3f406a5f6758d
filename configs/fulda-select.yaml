# Input selection in two stages: a genetic algorithm picks among the raw inputs, then among their parts.
data:
  path: ../data/fulda.csv
  units: {flow: m3/s, rain: mm}

lags: {flow: 2, rain: 3, temp: 1}  # the inputs to choose from
wavelet: {name: haar, level: 2}
ssa: {window: 6, components: 1}
transform: sqrt
model: {type: elm, hidden: 40}

select: {method: ga, stages: 2, pinned: [flow(t)], generations: 8}
