"""Scores of distributions, and of chances that an event will happen."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.scoring.metrics import Array

ALARM = 0.5
"""The chance from which a forecast counts as saying that the event will happen."""
BINS = 5
"""Into how many equal ranges `reliability` sorts the chances."""


def crps(probabilities: Array, quantiles: Array, observed: Array) -> Array:
    """The continuous ranked probability score of each case, in the unit of the values: ∫ (F(x) − [x ≥ o])² dx.

    `quantiles` is (cases, probabilities), and F is straight between them, which makes the integral exact.
    """
    observed = observed[:, None]
    left, right = quantiles[:, :-1], quantiles[:, 1:]
    f_left, f_right = probabilities[:-1], probabilities[1:]

    # Each segment of F is cut at the observation, or at its end that is nearest to it.
    cut = observed.clip(left, right)
    share_below = np.divide(cut - left, right - left, out=np.zeros_like(cut), where=right > left)
    f_cut = f_left + (f_right - f_left) * share_below

    below = (cut - left) * _mean_square(f_left, f_cut)
    above = (right - cut) * _mean_square(1 - f_cut, 1 - f_right)
    beyond_the_quantiles = np.abs(observed - observed.clip(quantiles[:, :1], quantiles[:, -1:]))
    return np.asarray((below + above).sum(axis=1) + beyond_the_quantiles[:, 0])


def _mean_square(start: Array, end: Array) -> Array:
    """The mean square of a straight line that runs from the value `start` to the value `end`."""
    return (start * start + start * end + end * end) / 3


def brier(chances: Array | float, happened: NDArray[np.bool_]) -> float:
    """The Brier score: mean((chance − outcome)²), where the outcome is 1 if the event happened, and else 0."""
    return float(np.mean((chances - happened.astype(np.float64)) ** 2))


def brier_skill(chances: Array, reference: Array | float, happened: NDArray[np.bool_]) -> float:
    """1 − the Brier score of `chances` / that of the `reference` chances; NaN where the reference is perfect."""
    theirs = brier(reference, happened)
    return 1 - brier(chances, happened) / theirs if theirs else math.nan


def alarms(chances: Array, happened: NDArray[np.bool_]) -> dict[str, int]:
    """The counts of hits, misses and false alarms, where a chance of `ALARM` or more raises an alarm."""
    raised = chances >= ALARM
    return {
        "hits": int((raised & happened).sum()),
        "misses": int((~raised & happened).sum()),
        "false_alarms": int((raised & ~happened).sum()),
    }


def reliability(chances: Array, happened: NDArray[np.bool_]) -> pd.DataFrame:
    """How often the event followed low and high chances, with a row for each fifth of the range that has any.

    The columns are the mean `chance`, the `share` of the cases in which the event happened, and their count `n`.
    """
    cases = pd.DataFrame({"chance": chances, "share": happened})
    bins = np.minimum((chances * BINS).astype(np.int64), BINS - 1)  # a chance of 1 belongs to the last
    groups = cases.groupby(bins)
    return groups.mean().assign(n=groups.size())
