"""Choosing between candidates without the test period.

`tuning` leads a search or a `selection`: `methods` propose points of the `space`, `candidates` makes them specs, and
`scorer` gives their losses, with `pruning`. `grid` leads a sweep, whose trials are each a `sweep_trial`. Both score on
the samples that meet every candidate's `needs`. Each `trial` goes through the `runner` to `core.workers`.
"""
