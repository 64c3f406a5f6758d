title: Recurrent ANFIS for reservoir inflow in the flood season
paper: Zhou, Guo and Chang (2019), Journal of Hydrology
records:
  three-gorges:
    file: three_gorges_6h.csv
    gauge: Inflow to the Three Gorges Reservoir, with upstream gauges and areal rain
    agency: not named in the paper
    start: 2003-06-01
    end: 2016-09-30
    step: 6h
    columns: [flow, xiangjiaba, f1, f2, f3, f4, f5, f6, f7, f8, rain1, rain2]
    set:
      data.months: 6-9
      split: {test: 2013-01-01, validation: 2010-01-01}
      lags: {flow: 1, xiangjiaba: [7], f1: [7], f2: [7], f3: [6], f4: [6], f5: [3], f6: [2], f7: [2], f8: [1], rain1: [6], rain2: [1]}
    needs: [flow]
    stand_ins:
      - {file: severn_bewdley_daily.csv, river: Severn at Bewdley, set: {data.start: 2001, data.end: 2014, data.months: [11, 12, 1, 2]}}
      - {file: fulda.csv, bundled: true, river: Fulda, set: {data.months: [12, 1, 2, 3]}}
notes:
  - The paper states 4,096 rules, but its count of linear parameters fits two, which is what is run.
  - The paper's steps are of six hours. On a daily stand-in, t+8 is eight days ahead and not two.
  - The paper has no R-ANFIS(SL) for this record. It is run here to tell the GA's gain from that of recurrence.
tables:
  - {number: '2', title: Performance at eight horizons, across: horizons}
horizon: 8
families: {R-ANFIS(GL): R-ANFIS(GL), R-ANFIS(SL): R-ANFIS(SL), ANFIS(SL): ANFIS(SL)}
improvement:
  title: Figure 5. Improvement rates
  of: R-ANFIS(GL)
  over: ANFIS(SL)
  metrics: [RMSE, PPTS2, PPTS5, PPTS10, PPTS20, NSE, Gbench]
claims:
  - {text: R-ANFIS(GL) beats ANFIS(SL), these: R-ANFIS(GL), beat: ANFIS(SL)}
  - {text: GA beats descent, these: R-ANFIS(GL), beat: R-ANFIS(SL)}
once: [anfis-sl]
budgets:
  full: {seeds: 3, minutes: 40}
  medium:
    seeds: 3
    minutes: 1
    set: {r-anfis-gl: {optimizer.population: 60, optimizer.generations: 80}}
  quick:
    seeds: 2
    set:
      anfis-sl: {optimizer.epochs: 30}
      r-anfis-gl: {optimizer.population: 12, optimizer.generations: 8}
