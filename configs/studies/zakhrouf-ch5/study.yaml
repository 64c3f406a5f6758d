title: A GA with ten folds over networks, ANFIS and wavelet networks
paper: Zakhrouf (2021), doctoral thesis, University of Tlemcen, chapter V
records:
  mirebeck:
    file: mirebeck_daily.csv
    gauge: Seybouse at Mirebeck (14 06 01), Algeria
    agency: National Agency of Water Resources, Algeria
    start: 1982-09-01
    end: 1996-08-31
    step: daily
    set: {split.test: 1992-09-01}
    stand_ins:
      - {file: esteron_daily.csv, river: Estéron, set: {data.start: 2004-11-03, data.end: 2014-05-29}}
      - {file: fulda.csv, bundled: true, river: Fulda}
notes:
  - The thesis states no size for its GA, no wavelet level and no variant of backpropagation. hydrorun uses level 3 and Levenberg–Marquardt.
  - Table V.4 prints the plain network's test NSE at t+3 as -2,71. Its RMSE shows that to be a percentage.
  - At the medium budget, hopeless candidates are dropped after a few folds. The thesis runs every fold.
tables:
  - number: V.1
    title: Structures of the networks
    settings: &network
      Lags: lags.flow
      Neurons 1: model.hidden.0
      Neurons 2: model.hidden.1
      Activation 1: model.activation.0
      Activation 2: model.activation.1
      Output activation: model.output_activation
  - number: V.2
    title: Structures of the fuzzy systems
    settings: {Lags: lags.flow, Membership functions: model.mfs, Membership: model.membership, Connective: model.connective}
  - number: V.3
    title: Structures of the wavelet networks
    settings: {<<: *network, Wavelet: wavelet.name}
  - {number: V.4, title: Performance at three horizons}
families: {Wavelet network: WFFNN, Plain network: FFNN, ANFIS: ANFIS}
horizon: 3
claims:
  - {text: Wavelets help, these: WFFNN, beat: [FFNN, ANFIS]}
budgets:
  full: {seeds: 3, minutes: 5200}
  medium:
    seeds: 3
    minutes: 9
    set:
      '*': {search.population: 10, search.generations: 4, search.prune: race}
      '*ffnn': {optimizer.epochs: 30}
      anfis: {optimizer.epochs: 10, search.space.lags.flow.high: 3}
  quick:
    seeds: 2
    steps: 1200
    set:
      '*': {search.population: 2, search.generations: 2, cv.folds: 2}
      '*ffnn': {optimizer.epochs: 8}
      anfis: {optimizer.epochs: 3, search.space.lags.flow.high: 2}
