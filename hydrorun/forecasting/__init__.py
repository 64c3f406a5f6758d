"""A record and a spec in, a forecaster out. The same code scores the past and forecasts tomorrow.

In order: `splits` divides the record, `resolving/` fills in the spec, `strategies` says which models are needed, and
`training` makes each a `trained_model`. A `part` holds one spec's, and a `forecaster` a run's parts. Both give
`forecasts`, and `uncertainty/` says how far off those may be. `storing` turns a forecaster into plain values and back.
"""
