title: A GA over networks and ANFIS, with and without wavelets
paper: Zakhrouf (2021), doctoral thesis, University of Tlemcen, chapter III
records:
  baghlia:
    file: baghlia_daily.csv
    gauge: Sebaou at Baghlia, Algeria
    agency: National Agency of Water Resources, Algeria
    years: 14
    step: daily
    stand_ins:
      - {file: scott_creek_daily.csv, river: Scott Creek, set: {data.start: 1982-09-01, data.end: 1996-08-31}}
      - {file: fulda.csv, bundled: true, river: Fulda}
notes:
  - The GA of the thesis is judged on the test period. hydrorun's is judged on two rolling folds before it.
  - The thesis states no size for its GA. Its lag t-1 is lag 0 here.
  - The thesis has a gene for each initial weight, where hydrorun has one for their seed. The validation share is of what precedes the test period.
tables:
  - number: III.1
    title: Structures of the networks
    settings:
      Inputs: lags
      Input-output links: model.skip
      Hidden bias: model.bias
      Output bias: model.output_bias
      Neurons: model.hidden.0
      Hidden activation: model.activation
      Output activation: model.output_activation
      Learning factor: optimizer.lr
      Momentum factor: optimizer.momentum
      Wavelet: wavelet.name
      Validation share: split.validation
  - number: III.2
    title: Structures of the fuzzy systems
    settings:
      Inputs: lags
      Membership functions: model.mfs
      Membership: model.membership
      Connective: model.connective
      Learning factor: optimizer.step
      Momentum factor: optimizer.momentum
      Wavelet: wavelet.name
      Validation share: split.validation
  - {number: III.3, title: Performance on the test period}
families: {Wavelet ANFIS: WANFIS, Wavelet network: WFFNN, ANFIS: ANFIS, Plain network: FFNN}
claims:
  - {text: Wavelets help, these: [WFFNN, WANFIS], beat: [FFNN, ANFIS], pairs: true}
  - {text: WANFIS is best, these: WANFIS, beat: [WFFNN, FFNN, ANFIS]}
budgets:
  full: {seeds: 3, minutes: 420}
  medium:
    seeds: 3
    minutes: 12
    set:
      '*': {search.population: 10, search.generations: 5}
      '[fa]*': {search.space.lags.flow.0.high: 1}
      'w*': {search.space.lags.flow.*: [[0], [1], [2]]}
      '*ffnn': {optimizer.epochs: 600}
      '*anfis': {optimizer.epochs: 12, search.space.model.mfs: [2]}
  quick:
    seeds: 2
    steps: 1200
    set:
      '*': {search.population: 3, search.generations: 2}
      '[fa]*': {search.space.lags.flow.0.high: 1}
      'w*': {search.space.lags.flow.*: [[0], [1]]}
      '*ffnn': {optimizer.epochs: 80}
      '*anfis': {optimizer.epochs: 3, search.space.model.mfs: [2]}
