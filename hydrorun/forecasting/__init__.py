"""A record and a spec in, a forecaster out.

In order: `splits` divides the record, `resolving/` fills in the spec, `strategies` says which models are needed,
`training` makes each a `trained_model`, and `forecaster` holds them. `uncertainty/` says how far off they may be.
"""
