"""Linear regression with the ε-insensitive loss, by Newton's method in the primal (Chapelle 2007)."""

import torch
from torch import Tensor

from hydrorun.models.base import spread
from hydrorun.models.numerics.symmetric import add_gram, solve_damped

_WIDTHS = (0.3, 0.03, 0.003)
"""The loss's two corners are rounded over these shares of the targets' deviation in turn."""
_MOST_STEPS = 50
_TOLERANCE = 1e-5
_CHUNK_ROWS = 512


def fit_tube(design: Tensor, targets: Tensor, cost: float, epsilon: float) -> Tensor:
    """The w that minimises |w|² / 2 + cost Σ max(0, |design w − targets| − epsilon), for a vector of targets."""
    weights, errors = design.new_zeros(design.shape[1]), -targets
    for share in _WIDTHS:
        width = share * float(spread(targets))
        for _ in range(_MOST_STEPS):
            slopes = _slopes(errors, epsilon, width)
            gradient, curvature = weights / cost + slopes @ design, design.new_zeros((len(weights), len(weights)))
            for rows in ((slopes != 0) & (slopes.abs() < 1)).nonzero()[:, 0].split(_CHUNK_ROWS):
                add_gram(curvature, design.index_select(0, rows).T)
            floor = 1e-14 * float(curvature.trace())
            step = solve_damped(curvature, max(width / cost, floor), -width * gradient)
            if step is None:
                break
            change, low, high = design @ step, 0.0, 1.0
            # The slope along the step only rises, so halving finds the lowest point.
            while high - low > 0.1 * high > 1e-12:
                middle = (low + high) / 2
                slope = (weights + middle * step) @ step / cost + _slopes(
                    errors + middle * change, epsilon, width
                ) @ change
                low, high = (low, middle) if slope > 0 else (middle, high)
            weights, errors = weights + low * step, errors + low * change
            objective = weights @ weights / (2 * cost) + (errors.abs() - epsilon).clamp(min=0).sum()
            if -gradient @ step <= _TOLERANCE * objective:
                break
    return weights


def _slopes(errors: Tensor, epsilon: float, width: float) -> Tensor:
    return (torch.nn.functional.softshrink(errors, epsilon) / width).clamp_(-1, 1)
