"""Splits, strategies and baselines: a record and a spec make a forecaster."""
