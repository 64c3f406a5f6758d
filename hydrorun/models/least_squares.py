"""Linear least squares that stays finite when columns repeat one another, as wavelet lags do."""

import torch
from torch import Tensor

_CHUNK_VALUES = 4_000_000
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
