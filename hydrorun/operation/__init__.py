"""Forecasting in service, from stored runs.

In order: `gauges` finds the runs and their files, `latest_record` reads one and checks it by `matching`, and `issuing`
forecasts from its end, bridging `outages` and adding `cautions`. The `log` keeps what was `issued`, for `verification`.
"""
