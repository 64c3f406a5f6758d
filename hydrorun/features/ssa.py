"""Singular spectrum analysis: embed, decompose, group, and average the diagonals.

Sk is the component of the k-th largest singular value. Vectors run from the oldest value to the newest.
"""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hydrorun.features.arrays import Array, Index, Terms, chunks
from hydrorun.features.cache import cached
from hydrorun.spec.decomposition import eigentriples
from hydrorun.stations.processing.gaps import unbroken


def complete_windows(values: Array, width: int) -> Index:
    """The first step of each run of `width` values without a gap."""
    return np.flatnonzero(unbroken(values, width)[width - 1 :])


def _gram(values: Array, starts: Index, window: int) -> Array:
    gram = np.zeros((window, window))
    for rows in chunks(len(starts), window):
        vectors = sliding_window_view(values, window)[starts[rows]]
        gram += vectors.T @ vectors
    return gram


def _eigenvectors(gram: Array) -> Array:
    return np.ascontiguousarray(np.linalg.eigh(gram)[1][:, ::-1])


@cached
def basis(values: Array, window: int) -> Array:
    """The left singular vectors of the trajectory matrix, one a column, without the windows that hold a gap."""
    return _eigenvectors(_gram(values, complete_windows(values, window), window))


def _group(vectors: Array, part: str) -> Array:
    return vectors[:, [number - 1 for number in eigentriples(part)]]


def filter_bank(vectors: Array, terms: Terms) -> Array:
    """Weights that give each (part, lag) from the window + largest lag values up to the issue time.

    The value at lag k averages the reconstructions of the windows that hold it and end by the issue time.
    """
    window = len(vectors)
    length = window + max(lag for _, lag in terms)
    groups = {part: _group(vectors, part) for part, _ in terms}
    bank = np.zeros((length, len(terms)))
    for i, (part, lag) in enumerate(terms):
        count = min(lag + 1, window)
        for after, weights in enumerate(groups[part][: -count - 1 : -1] @ groups[part].T):
            end = length - lag + after
            bank[end - window : end, i] += weights / count
    return bank


def whole_record(values: Array, window: int, parts: Iterable[str]) -> dict[str, Array]:
    """The parts of the whole series, on a basis from the whole series. They hold future values."""
    vectors, starts = basis(values, window), complete_windows(values, window)
    counts = np.convolve(np.bincount(starts, minlength=len(values)), np.ones(window))[: len(values)]
    result = {}
    for part in parts:
        group, total = _group(vectors, part), np.zeros(len(values))
        for rows in chunks(len(starts), window):
            rebuilt = sliding_window_view(values, window)[starts[rows]] @ group @ group.T
            total += np.bincount((starts[rows, None] + np.arange(window)).ravel(), rebuilt.ravel(), len(values))
        result[part] = np.where(counts > 0, total / np.maximum(counts, 1), np.nan)
    return result


def live(values: Array, issues: Index, window: int, terms: Terms) -> Array:
    """Each (part, lag) as `whole_record` gives it for the record cut at each issue time, the basis included."""
    length = window + max(lag for _, lag in terms)
    starts = complete_windows(values, window)
    result = np.full((len(issues), len(terms)), np.nan)
    gram, added = np.zeros((window, window)), 0
    for row in np.argsort(issues):
        recent = values[max(0, issues[row] + 1 - length) : issues[row] + 1]
        if len(recent) == length and np.isfinite(recent).all():
            known = int(np.searchsorted(starts, issues[row] + 1 - window, side="right"))
            gram, added = gram + _gram(values, starts[added:known], window), known
            result[row] = recent @ filter_bank(_eigenvectors(gram), terms)
    return result
