title: PSO over feed-forward, Elman, LSTM and GRU networks
paper: Zakhrouf (2021), doctoral thesis, University of Tlemcen, chapter IV
records:
  sidi-aich:
    file: sidi_aich_daily.csv
    gauge: Soummam at Sidi Aich, Algeria
    agency: National Agency of Water Resources, Algeria
    years: 6
    step: daily
    stand_ins:
      - {file: esteron_daily.csv, river: Estéron, set: {data.start: 2005, data.end: 2010}}
      - {file: fulda.csv, bundled: true, river: Fulda, set: {data.start: 1983}}
  ponteba:
    file: ponteba_6_years_daily.csv
    gauge: Chellif at Ponteba Defluent, Algeria
    agency: National Agency of Water Resources, Algeria
    years: 6
    step: daily
    stand_ins:
      - {file: severn_bewdley_daily.csv, river: Severn at Bewdley, set: {data.start: 2005, data.end: 2010}}
      - {file: usgs_09447000.csv, bundled: true, river: USGS gauge 09447000, set: {data.start: 2005}}
notes:
  - The thesis states no size for its swarm and no number of epochs. hydrorun's swarm is judged on the last 15% of the training period.
  - The tables of the thesis write ELM for the Elman network. Its winners have moments from 0.8, so the search starts there.
tables:
  - number: IV.3
    title: Structures for Sidi Aich
    settings: &settings
      Lags: lags.flow
      Hidden layers: model.layers
      Neurons: model.hidden
      Hidden activation: model.activation.0
      Output activation: model.output_activation
      Learning rate: optimizer.lr
      First moment: optimizer.betas.0
      Second moment: optimizer.betas.1
      Batch size: optimizer.batch_size
  - {number: IV.4, title: Structures for Ponteba Defluent, settings: *settings}
  - {number: IV.5, title: Performance at both stations}
families: {GRU: '* GRU', LSTM: '* LSTM', Elman: '* Elman', Plain network: '* FFNN'}
claims:
  - {text: GRU is best, these: '* GRU', beat: ['* FFNN', '* Elman', '* LSTM']}
budgets:
  full: {seeds: 3, minutes: 2600}
  medium:
    seeds: 3
    minutes: 12
    set:
      '*':
        search.population: 8
        search.generations: 3
        optimizer.epochs: 40
        search.space.model.layers.high: 2
        search.space.model.hidden.high: 64
        search.space.optimizer.batch_size.low: 32
  quick:
    seeds: 2
    steps: 1100
    set:
      '*':
        search.population: 2
        search.generations: 2
        optimizer.epochs: 8
        search.space.model.layers.high: 2
        search.space.model.hidden.high: 12
        search.space.optimizer.batch_size.low: 64
