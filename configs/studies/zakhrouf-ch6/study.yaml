title: MISO, MIMO and MISMO wavelet networks, tuned by a GA with ten folds
paper: Zakhrouf (2021), doctoral thesis, University of Tlemcen, chapter VI
records:
  ponteba:
    file: ponteba_14_years_daily.csv
    gauge: Chellif at Ponteba Defluent (01 22 03), Algeria
    agency: National Agency of Water Resources, Algeria
    years: 14
    step: daily
    stand_ins:
      - {file: severn_bewdley_daily.csv, river: Severn at Bewdley, set: {data.start: 2001, data.end: 2014}}
      - {file: fulda.csv, bundled: true, river: Fulda}
notes:
  - The thesis states no size for its GA and no variant of backpropagation. hydrorun uses Levenberg–Marquardt.
  - At the medium budget, there are four folds, and hopeless candidates are dropped early. The thesis runs all of ten.
tables:
  - number: VI.1
    title: Structures with MISO
    settings: &settings
      Lags: lags.flow
      Wavelet: wavelet.name
      Level: wavelet.level
      Neurons 1: model.hidden.0
      Neurons 2: model.hidden.1
      Activation 1: model.activation.0
      Activation 2: model.activation.1
      Output activation: model.output_activation
  - {number: VI.2, title: 'Structures with MISMO, by the first horizon of each model', settings: *settings}
  - {number: VI.3, title: Structure with MIMO, settings: *settings}
  - {number: VI.4, title: Performance of the wavelet networks}
  - {number: VI.5, title: Performance of the plain networks}
families:
  Wavelet network, MISMO: WFFNN MISMO
  Wavelet network, MIMO: WFFNN MIMO
  Wavelet network, MISO: WFFNN MISO
  Plain network, MISMO: FFNN MISMO
  Plain network, MIMO: FFNN MIMO
  Plain network, MISO: FFNN MISO
horizon: 4
shown: '*'
claims:
  - {text: Wavelets help, these: WFFNN *, beat: FFNN *, pairs: true}
  - {text: MISMO is best, these: WFFNN MISMO, beat: [WFFNN MISO, WFFNN MIMO]}
budgets:
  full: {seeds: 3, minutes: 1600}
  medium:
    seeds: 3
    minutes: 7
    steps: 3000
    set:
      '*': {search.population: 8, search.generations: 3, search.prune: race, cv.folds: 4, optimizer.epochs: 20, search.space.lags.flow.high: 8}
      wffnn: {search.space.wavelet.level.high: 4}
  quick:
    seeds: 2
    steps: 1000
    set:
      '*': {search.population: 2, search.generations: 2, cv.folds: 2, optimizer.epochs: 6, search.space.lags.flow.high: 3}
      wffnn: {search.space.wavelet.level.high: 3}
