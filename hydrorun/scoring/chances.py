"""Scores of distributions, and of chances that an event will happen."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.scoring.metrics import Array

ALARM = 0.5
"""The chance from which a forecast counts as saying that the event will happen."""
BINS = 5


def crps(probabilities: Array, quantiles: Array, observed: Array) -> Array:
    """The continuous ranked probability score of each case, in the unit of the values: ∫ (F(x) − [x ≥ o])² dx.

    `quantiles` is (cases, probabilities), and F is straight between them, which makes the integral exact.
    """
    observed, left, right = observed[:, None], quantiles[:, :-1], quantiles[:, 1:]
    first, last = probabilities[:-1], probabilities[1:]
    cut = observed.clip(left, right)
    middle = first + (last - first) * np.divide(cut - left, right - left, out=np.zeros_like(cut), where=right > left)

    def mean_square(start: Array, end: Array) -> Array:
        return (start * start + start * end + end * end) / 3

    inside = (cut - left) * mean_square(first, middle) + (right - cut) * mean_square(1 - middle, 1 - last)
    outside = np.abs(observed - observed.clip(quantiles[:, :1], quantiles[:, -1:]))
    return np.asarray(inside.sum(axis=1) + outside[:, 0])


def brier(chances: Array | float, happened: NDArray[np.bool_]) -> float:
    """mean((chance − outcome)²), where the outcome is 1 or 0."""
    return float(np.mean((chances - happened.astype(np.float64)) ** 2))


def brier_skill(chances: Array, reference: Array | float, happened: NDArray[np.bool_]) -> float:
    """1 − Brier / the reference's Brier; NaN where the reference is perfect."""
    theirs = brier(reference, happened)
    return 1 - brier(chances, happened) / theirs if theirs else math.nan


def alarms(chances: Array, happened: NDArray[np.bool_]) -> dict[str, int]:
    raised = chances >= ALARM
    return {
        "hits": int((raised & happened).sum()),
        "misses": int((~raised & happened).sum()),
        "false_alarms": int((raised & ~happened).sum()),
    }


def reliability(chances: Array, happened: NDArray[np.bool_]) -> pd.DataFrame:
    """For each fifth of the range of chances that has any: their count `n`, mean `chance`, and `share` that came."""
    cases = pd.DataFrame({"chance": chances, "share": happened})
    groups = cases.groupby(np.minimum((chances * BINS).astype(np.int64), BINS - 1))
    return groups.mean().assign(n=groups.size())
