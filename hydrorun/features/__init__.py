"""Lags, wavelets, transforms and scaling: fitted on training data, and causal."""
