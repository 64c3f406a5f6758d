"""Linear least squares that stays finite when columns repeat one another, as wavelet lags do."""

import functools
from collections.abc import Callable

import torch
from torch import Tensor

from hydrorun.models.numerics.symmetric import add_gram

_CHUNK_VALUES = 4_000_000
"""About the most entries of a design matrix that are worked on at once."""
_FOLDS = 5
_BLOCKS = 200
"""To choose a ridge, the rows are cut into so many runs, which are dealt to the folds in turn."""
_RIDGES = [10.0**power for power in range(1, -13, -1)]
"""The ridges to choose from. The largest come first, and so win a tie."""
_CUTOFF = 1e-10
"""Directions with a smaller singular value, relative to the largest, hold only rounding and are left out."""


def least_squares(design: Tensor, targets: Tensor, ridge: float = 0.0) -> Tensor:
    """The smallest w that minimises mean((design w − targets)²) + ridge |w|², for each column of targets.

    QR and SVD are used because `torch.linalg.lstsq` assumes full rank on a GPU.
    """
    rows, width = design.shape
    chunk = max(4 * width, _CHUNK_VALUES // width)
    triangle = design.new_zeros((0, width + targets.shape[1]))
    for left, right in zip(design.split(chunk), targets.split(chunk), strict=True):
        triangle = torch.linalg.qr(torch.cat([triangle, torch.cat([left, right], dim=1)]), mode="r").R
    u, singular, vh = torch.linalg.svd(triangle[:width, :width], full_matrices=False)
    gain = torch.where(singular > _CUTOFF * singular[0], singular / (singular**2 + ridge * rows), 0.0)
    solution: Tensor = vh.T @ (gain[:, None] * (u.T @ triangle[:width, width:]))
    return solution


def regression(inputs: Tensor, targets: Tensor, ridge: float = 0.0) -> tuple[Tensor, Tensor]:
    """A linear regression's slopes (inputs, outputs) and intercepts (outputs,). The ridge spares the intercepts."""
    centre, mean = inputs.mean(dim=0), targets.mean(dim=0)
    slopes = least_squares(inputs - centre, targets - mean, ridge)
    return slopes, mean - centre @ slopes


def choose_ridge(design: Callable[[Tensor], Tensor], inputs: Tensor, targets: Tensor) -> float:
    """The ridge with the least error on five folds, each fitted on the other four.

    Folds are dealt from short runs of rows. Single rows would be too like their neighbours to test anything, and
    one long run may hold a regime that no other fold has, which would call for far too large a ridge.
    `design` turns rows of inputs into rows of the design matrix, which is never held whole.
    """
    width = design(inputs[:1]).shape[1]
    chunk = max(1, _CHUNK_VALUES // width)

    def sums(rows: Tensor, values: Tensor) -> tuple[Tensor, Tensor]:
        """XᵀX and Xᵀy, where X is the design of these rows of inputs and y their target values."""
        gram = rows.new_zeros((width, width))
        moment = rows.new_zeros((width, values.shape[1]))
        for start in range(0, len(rows), chunk):
            left = design(rows[start : start + chunk])
            right = values[start : start + chunk]
            add_gram(gram, left.T)
            moment += left.T @ right
        return gram.triu() + gram.triu(1).T, moment

    fold_of = torch.arange(len(inputs), device=inputs.device) * _BLOCKS // len(inputs) % _FOLDS
    folds = [sums(inputs[fold_of == fold], targets[fold_of == fold]) for fold in range(_FOLDS)]
    whole_gram = functools.reduce(torch.add, [gram for gram, _ in folds])
    whole_moment = functools.reduce(torch.add, [moment for _, moment in folds])
    errors = inputs.new_zeros(len(_RIDGES))
    for gram, moment in folds:
        values, vectors = torch.linalg.eigh(whole_gram - gram)
        pull = vectors.T @ (whole_moment - moment)
        for i, ridge in enumerate(_RIDGES):
            solution = vectors @ (pull / (values.clamp(min=0) + ridge * len(inputs) * (1 - 1 / _FOLDS))[:, None])
            # The fold's sum of squared errors, less yᵀy, which is the same for every ridge.
            errors[i] += (solution * (gram @ solution - 2 * moment)).sum()
    return _RIDGES[int(errors.argmin())]
