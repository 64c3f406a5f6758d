"""Forecasting in service, from a stored run or straight from a `station_file`.

In order: `finding` finds the runs and their files, `latest_record` reads one and checks it by `matching`, and `issuing`
forecasts from its end, bridging `outages` and adding `cautions`. The `log` keeps what was `issued`, for `verification`.
"""
