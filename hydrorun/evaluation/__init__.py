"""A spec and a record in, scores out.

`experiment` leads: it checks the data (`checks`, `samples`), has a forecaster trained, sets it beside the `baselines`,
fits its intervals (`calibration`), and gives an `outcome` of `tables`. `running` joins a run's experiments, and
`cross_validation` repeats them on `folds`.
"""
