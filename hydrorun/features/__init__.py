"""A record's series to a model's inputs: fitted on training data, and causal.

`encoding` leads: it applies the `transforms`, then reads the inputs through `blocks`, one kind for lags, for means and
for each decomposition. A decomposition's own arithmetic has a file of its own, such as `ssa`.
"""
