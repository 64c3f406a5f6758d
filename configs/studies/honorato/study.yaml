title: Monthly flow from sums of wavelet approximations
paper: Honorato, Silva and Santos (2018), Hydrological Sciences Journal 63, 2060-2075
records:
  sobradinho:
    file: sobradinho_monthly.csv
    gauge: São Francisco at Sobradinho, naturalised inflow
    agency: ONS, Brazil (gauge 169)
    start: 1931-01
    end: 2009-04
    step: monthly
    mean: 2666.3
    set: {split.test: 280}
    stand_ins:
      - {file: scott_creek_daily.csv, river: Scott Creek}
notes:
  - For Table 3, the paper kept the best of many networks and inputs for each horizon. hydrorun fits those structures and gives the median seed.
  - The sizes of the networks are those that the lists of inputs in Table 3 imply.
  - Table 5's RMSE for A8 implies an NSE of -0.82, where it prints -0.9059. Both are shown as printed.
tables:
  - {number: '3', title: The best network for each horizon}
  - number: '5'
    title: Single approximations as the input, three months ahead
    note: >-
      On Sobradinho only A2 reproduces within 0.1. The paper gives one network for each row, and these scores depend
      heavily on the first weights: from A3 on the input has lost the yearly cycle, and 600 iterations overfit what is
      left. The same networks built without hydrorun miss about as often. Stopping early brings A1 to A4 near the paper,
      but the paper does not say that it did so, and hydrorun does not tune a study to its test scores.
families:
  Wavelet networks: Wavelet-ANN*
  Plain networks: ANN*
shown: ['*ANN*', A2]
claims:
  - {text: Wavelets help, these: Wavelet-ANN*, beat: ANN*}
tolerances:
  - {models: [Wavelet-ANN1, Wavelet-ANN3, Wavelet-ANN6], within: 0.06}
  - {models: Wavelet-ANN12, within: 0.1}
budgets:
  full: {seeds: 15, minutes: 5}
  quick: {seeds: 5, models: ['*ANN*', A2]}
