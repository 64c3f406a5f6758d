"""Symmetric matrices, of which only the upper triangle counts.

torch has no symmetric product, which takes half the work of a general one. On the CPU, BLAS and LAPACK are called
on the tensors' own memory; being column-major, they see that triangle as the lower one, which they factor faster.
"""

import numpy as np
import torch
from scipy.linalg import blas, lapack
from torch import Tensor

_SMALL = 20
"""Up to this size, one general product of a whole batch is quicker than a symmetric one of each."""


def add_gram(total: Tensor, rows: Tensor) -> None:
    """total += rows rowsᵀ, for a contiguous float64 `total`. Both may be batches."""
    is_batch = total.ndim == 3
    if not total.is_cpu or (is_batch and len(total) > 1 and total.shape[-1] <= _SMALL):
        total += rows @ rows.mT
    elif is_batch:
        for own_total, own_rows in zip(total.numpy(), rows.numpy(), strict=True):
            _add_gram_by_blas(own_total, own_rows)
    else:
        _add_gram_by_blas(total.numpy(), rows.numpy())


def _add_gram_by_blas(total: np.ndarray, rows: np.ndarray) -> None:
    """Add rows rowsᵀ to the upper triangle of the matrix `total`, in place."""
    flip = not rows.flags.f_contiguous  # in either layout, BLAS needs no copy
    blas.dsyrk(1.0, rows.T if flip else rows, 1.0, total.T, trans=flip, lower=True, overwrite_c=True)


def solve_damped(matrix: Tensor, damping: float, right: Tensor) -> Tensor | None:
    """x in (matrix + damping I) x = right; None if that matrix is not positive definite."""
    if matrix.is_cpu:
        damped = matrix.numpy().copy()
        damped.ravel()[:: len(damped) + 1] += damping  # the diagonal
        _, solution, failed = lapack.dposv(damped.T, right.numpy(), lower=True, overwrite_a=True)
        return None if failed else torch.from_numpy(solution)
    factor, failed = torch.linalg.cholesky_ex(matrix.T + matrix.new_full((len(matrix),), damping).diag())
    if failed:
        return None
    return torch.cholesky_solve(right.reshape(len(right), -1), factor).reshape(right.shape)


def explained(grams: Tensor, size: int, damping: Tensor) -> Tensor:
    """How much of the targets' sum of squares a ridge regression explains, for each of a batch of Gram matrices.

    Each is [[A, b], [bᵀ, c]] with an A of this `size`, and gives Σ bᵀ(A + damping I)⁻¹b, or 0 if that is not definite.
    """
    damped = grams[:, :size, :size].mT.clone(memory_format=torch.contiguous_format)
    damped.diagonal(dim1=1, dim2=2).add_(damping[:, None])
    factors, failed = torch.linalg.cholesky_ex(damped)
    halfway = torch.linalg.solve_triangular(factors, grams[:, :size, size:], upper=False)
    return torch.where(failed == 0, halfway.square().sum(dim=(1, 2)), 0.0)
