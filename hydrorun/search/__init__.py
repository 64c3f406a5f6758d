"""Choosing between candidates without the test period.

`tuning` leads a search or a `selection`: `methods` propose points of the `space`, `candidates` makes them specs, and
`scorer` gives their losses, with `pruning`. `grid` leads a sweep. Each `trial` goes through the `runner` to `workers/`.
"""
