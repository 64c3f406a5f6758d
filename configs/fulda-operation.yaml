# For forecasting in service. The Fulda has no archive of weather forecasts, so the phase test uses past values only,
# and the phase perfect shows what knowing the rain would gain.
data: {path: ../data/fulda.csv, units: {flow: m3/s, rain: mm}}
lags: {flow: 4, rain: 4}
means: {flow: [16], rain: [16]}
transform: {flow: [sqrt, change]}
future: [rain]                              # hydrorun forecast --future FILE then takes a rain forecast
model: {type: elm}
horizons: [1, 2, 3]
intervals: [0.9]
thresholds: {flood: 100, low: {below: 10}}  # the chance of passing each
refit: true                                 # after scoring, train again on the whole record
