"""The sign-flip test on blocks: whether a series leans to one side of zero more steadily than chance would have it.

If two forecasters are equal, each block of time is as likely to favour one as the other, however great its floods. So
the sum over all blocks is set against the sums with the signs of some blocks flipped. Flipping makes the sum at least
as large exactly when the flipped blocks together lean the other way. The means of the subsets of blocks therefore give
both the p-value and the confidence bounds.
"""

import math
from functools import lru_cache

import numpy as np

from hydrorun.scoring.metrics import Array

LEAST_BLOCKS = 6
"""A test needs so many blocks. Fewer all favour one forecaster by luck more often than one time in twenty."""
_MOST_BLOCKS_IN_FULL = 14
"""Up to so many blocks, every subset is taken. Of more blocks, as many subsets are drawn, with a fixed seed."""


def block_sums(values: Array, blocks: int) -> Array:
    """The sum of each of so many runs of consecutive values, whose lengths differ by one at most."""
    return np.add.reduceat(values, np.arange(blocks) * len(values) // blocks)


@lru_cache(maxsize=4)
def _subsets(blocks: int) -> Array:
    """(subsets, blocks), with 1 where a subset has the block and else 0. No subset is empty."""
    if blocks <= _MOST_BLOCKS_IN_FULL:
        chosen = (np.arange(2**blocks)[:, None] >> np.arange(blocks)) % 2
    else:
        chosen = np.random.default_rng(blocks).integers(2, size=(2**_MOST_BLOCKS_IN_FULL - 1, blocks))
    return np.asarray(chosen[chosen.any(axis=1)], dtype=float)


def subset_means(values: Array, blocks: int) -> Array:
    """The mean of the values in each subset of their `blocks`. The same arguments always give the same means."""
    subsets = _subsets(blocks)
    return subsets @ block_sums(values, blocks) / (subsets @ block_sums(np.ones(len(values)), blocks))


def p_value(means: Array) -> float:
    """The two-sided p of a series whose `subset_means` these are. Flipping no sign counts as one more subset."""
    leaning_the_other_way = min(int((means <= 0).sum()), int((means >= 0).sum()))
    return min(1.0, 2 * (1 + leaning_the_other_way) / (1 + len(means)))


def bounds(means: Array, confidence: float) -> tuple[float, float]:
    """The confidence bounds of a series' mean, from its `subset_means`. NaN if there are too few for that confidence.

    They leave 0 out exactly when the `p_value` is below 1 − `confidence`.
    """
    rank = math.ceil((1 - confidence) * (1 + len(means)) / 2) - 1
    if rank < 1:
        return math.nan, math.nan
    rising = np.sort(means)
    return float(rising[rank - 1]), float(rising[-rank])
