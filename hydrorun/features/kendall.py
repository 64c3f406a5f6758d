"""Kendall's rank correlation. scipy's is faster, but on a daily record its import would double `inspect`'s time."""

import math

import numpy as np

from hydrorun.core.arrays import Array, Index

_WORTH_THE_IMPORT = 30_000
"""On more values than this, scipy's speed repays its import."""


def kendall_tau(first: Array, second: Array) -> tuple[float, float]:
    """Tau-b of two series that vary, and its two-sided p by the normal approximation with ties (Kendall 1970)."""
    n = len(first)
    if n > _WORTH_THE_IMPORT:
        from scipy.stats import kendalltau

        tau, p = kendalltau(first, second)
        return float(tau), float(p)
    (_, x, x_ties), (_, y, y_ties) = (
        np.unique(each, return_inverse=True, return_counts=True) for each in (first, second)
    )
    both = np.sort(y * n + x)
    joint_ties = np.diff(np.flatnonzero(np.diff(both, prepend=-1, append=-1)))
    (pairs, _, spread), (x2, x3, x5), (y2, y3, y5), (tied, _, _) = map(
        _tie_sums, (np.array([n]), x_ties, y_ties, joint_ties)
    )
    score = (pairs - x2 - y2 + tied) / 2 - 2 * _inversions(both % n)
    variance = (spread - x5 - y5) / 18 + x2 * y2 / (2 * pairs) + x3 * y3 / (9 * pairs * (n - 2))
    return 2 * score / math.sqrt((pairs - x2) * (pairs - y2)), math.erfc(abs(score) / math.sqrt(2 * variance))


def _tie_sums(counts: Index) -> tuple[float, float, float]:
    """Over groups of t tied values, the sums of t(t − 1), t(t − 1)(t − 2) and t(t − 1)(2t + 5)."""
    t = counts.astype(np.float64)
    ordered_pairs = t * (t - 1)
    return float(ordered_pairs.sum()), float(ordered_pairs @ (t - 2)), float(ordered_pairs @ (2 * t + 5))


def _inversions(ranks: Index) -> int:
    """How many pairs are in falling order. Each is counted at the highest bit in which its ranks differ."""
    total = 0
    for bit in reversed(range(int(ranks.max()).bit_length())):
        # Ranks that agree above this bit lie together, in their first order.
        starts, is_set = np.diff(ranks >> (bit + 1), prepend=-1) != 0, (ranks >> bit) & 1 == 1
        before = np.cumsum(is_set) - is_set
        total += int((before - np.maximum.accumulate(before * starts)) @ ~is_set)
        ranks = np.concatenate([ranks[~is_set], ranks[is_set]])
    return total
