title: One to five days ahead, from ten sets of inputs
paper: Badrzadeh (2014), doctoral thesis, Curtin University, chapter 7
records:
  dingo-road:
    file: dingo_road_daily.csv
    gauge: Harvey River at Dingo Road, Western Australia
    agency: Department of Water; rain from the Bureau of Meteorology
    start: 1972
    end: 2011
    step: daily
    columns: [flow, rain]
    stand_ins:
      - {file: gingin_brook_daily.csv, river: Gingin Brook, set: {data.start: 1978, data.end: 2011}}
      - {file: fulda.csv, bundled: true, river: Fulda}
notes:
  - The validation period of the thesis is the test period here. The thesis chose the sizes of its models there; hydrorun fits those sizes and chooses nothing on it.
  - The thesis states no number of epochs. hydrorun stops early on the last 15% of the training period.
  - Inputs i to iv are one to four lags of the flow, and v is flow and rain; vi to x are their wavelet parts.
  - Tables 7.11 and 7.12 hold the models that the thesis found best. The peaks are of the whole record, so they hold floods that the models were trained on.
  - The thesis raises the radius of its clusters from 0.1, in steps such as 0.05. hydrorun tries only 0.1, 0.2 and 0.4.
tables:
  - {number: '7.3', title: Networks}
  - {number: '7.4', title: 'Wavelet networks, one day ahead'}
  - {number: '7.5', title: 'Wavelet networks, two days ahead'}
  - {number: '7.6', title: 'Wavelet networks, three days ahead'}
  - {number: '7.7', title: 'Wavelet networks, four days ahead'}
  - {number: '7.8', title: 'Wavelet networks, five days ahead'}
  - {number: '7.9', title: ANFIS}
  - {number: '7.10', title: Wavelet ANFIS}
  - {number: '7.11', title: The best models of the thesis}
  - {number: '7.12', title: 'The highest flows, five days ahead', peaks: record}
families: {Wavelet networks: WNN*, Networks: ANN*, Wavelet ANFIS: WNF*, ANFIS: ANFIS*}
horizon: 5
further_metrics: [BIAS, PBIAS, MAE, RMAE, SNR, VAR]
claims:
  - {text: Wavelets help networks, these: WNN*, beat: ANN*}
  - {text: Wavelets help ANFIS, these: WNF*, beat: ANFIS*-1}
once: [anfis, wnf]
budgets:
  full: {seeds: 3, minutes: 40}
  medium:
    seeds: 3
    minutes: 24
    set: {'*': {optimizer.epochs: 25}}
  quick:
    seeds: 2
    steps: 1200
    models: ['ANN[15]-5', 'ANFIS[15]-?', 'WNND[1-4]-6', WNND5-14, 'WNFD[15]-2']
    set: {'*': {optimizer.epochs: 6, search.population: 2}}
