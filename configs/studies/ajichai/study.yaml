title: Monthly flow by ELM and backpropagation, with wavelets, SSA and input selection
paper: Dariane and Azimi (2018), Journal of Hydroinformatics 20, 520-532
records:
  vanyar:
    file: ajichai_vanyar_monthly.csv
    gauge: Ajichai at Vanyar, Iran, with rain and temperature
    agency: not named in the paper
    start: 1966-01
    end: 2006-12
    step: monthly
    mean: 12.6
    columns: [flow, rain_sarab, rain_esbaghran, rain_ghushchi, temp_mirkuh]
    needs: [flow, rain]
    stand_ins:
      - {file: scott_creek_daily.csv, river: Scott Creek, set: {data.start: 1974, data.end: 2014}}
notes:
  - The paper's RMSE is of scaled flows, so it cannot be set against hydrorun's.
  - The paper takes its validation and test periods from the middle of the record. hydrorun takes the end.
  - The paper states no SSA window and no variant of backpropagation. hydrorun uses 12 months and Levenberg–Marquardt.
  - A name that ends in -GA is with input selection. As in the paper, an input costs nothing, and the flow is kept. In the stack's second selection only its A2 is.
  - The paper selects once, and gives the same parts to both networks. hydrorun selects for each.
tables:
  - {number: '3', title: Without decomposition}
  - {number: '4', title: The wavelet parts that were selected, settings: &parts {Rain: 'lags:rain', Temperature: 'lags:temp', Flow: 'lags:flow'}}
  - {number: '5', title: With wavelets}
  - {number: '6', title: With SSA}
  - {number: '7', title: The parts that were selected for the stack, settings: *parts}
  - {number: '8', title: The stack}
families:
  The stack: Stack
  Wavelet networks: WANN-*
  SSA networks: SANN-*
  Plain networks: ANN-*
claims:
  - {text: ELM beats BP, these: [ANN-ELM, '?ANN-ELM-GA'], beat: [ANN-BP, '?ANN-BP-GA'], pairs: true}
  - {text: Wavelets help, these: WANN-*-GA, beat: [ANN-BP, ANN-ELM], pairs: true}
  - {text: SSA helps, these: SANN-*-GA, beat: [ANN-BP, ANN-ELM], pairs: true}
  - {text: Selection helps, these: '*-GA', beat: ['?ANN-BP', '?ANN-ELM'], pairs: true}
  - {text: The stack is best, these: Stack, beat: [WANN-BP-GA, WANN-ELM-GA, SANN-BP-GA, SANN-ELM-GA]}
budgets:
  full: {seeds: 10, minutes: 75}
  medium:
    seeds: 5
    minutes: 6
    set: {'*': {select.generations: 8}}
  quick:
    seeds: 2
    set:
      '*': {select.population: 4, select.generations: 2}
      stack: {model.folds: 2}
