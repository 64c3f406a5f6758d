"""A linear forecast of the river from its own record so far, fitted afresh every month."""

import numpy as np

from hydrorun.core.arrays import Array, at

HORIZONS = (1, 2, 3, 6)
_BLOCK = 30
_RIDGE = 0.003
_PRIOR_DAYS = 25
"""The penalty is worth so many days more, so that a short record gives a cautious forecast."""


def running_regression(predictors: Array, root: Array, weights: Array) -> tuple[Array, Array]:
    """The forecast changes in `root`, as (steps, HORIZONS); and the share of the squared changes that the fits explain.

    `predictors` is (steps, terms). Each block of steps is forecast from the samples that were complete before it.
    """
    count, steps, delay = len(root), np.arange(len(root)), max(HORIZONS)
    changes = np.column_stack([at(root, steps + horizon) - root for horizon in HORIZONS])
    rows = np.hstack([predictors, changes]) * np.sqrt(weights)[:, None]
    complete = np.isfinite(rows).all(axis=1)
    rows[~complete] = 0
    blocks, terms = -(-count // _BLOCK), predictors.shape[1]

    def by_block(values: np.ndarray, later: int) -> np.ndarray:
        padded = np.zeros((later + blocks * _BLOCK, *values.shape[1:]))
        padded[later : later + count] = values
        return padded[: blocks * _BLOCK].reshape(blocks, _BLOCK, *values.shape[1:])

    known = by_block(rows, _BLOCK + delay)
    sums = np.cumsum(known.transpose(0, 2, 1) @ known, axis=0)
    samples = np.cumsum(by_block(complete, _BLOCK + delay).sum(axis=1))
    sizes = np.sqrt(np.diagonal(sums, axis1=1, axis2=2))
    sizes = np.where(sizes > 0, sizes, np.inf)
    sums = sums / sizes[:, :, None] / sizes[:, None, :]
    penalty = (_RIDGE + _PRIOR_DAYS / (samples + 1))[:, None, None] * np.eye(terms)
    slopes = np.linalg.solve(sums[:, :terms, :terms] + penalty, sums[:, :terms, terms:])
    explained = (slopes * sums[:, :terms, terms:]).sum(axis=1)
    slopes = slopes / sizes[:, :terms, None] * np.nan_to_num(sizes[:, None, terms:], posinf=0)
    forecasts = (by_block(np.nan_to_num(predictors), 0) @ slopes).reshape(-1, len(HORIZONS))
    return forecasts[:count], explained[steps // _BLOCK]
