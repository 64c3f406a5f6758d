"""Symmetric matrices, of which only the upper triangle counts.

torch has no symmetric product, which takes half the work of a general one. On the CPU, BLAS and LAPACK are called
on the tensors' own memory; being column-major, they see that triangle as the lower one, which they factor faster.
"""

import torch
from scipy.linalg import blas, lapack
from torch import Tensor


def add_gram(total: Tensor, rows: Tensor) -> None:
    """total += rows rowsᵀ, for a contiguous float64 `total`. Both may be batches."""
    if not total.is_cpu:
        total += rows @ rows.mT
        return
    arrays = total.numpy(), rows.numpy()
    for one, own in zip(*arrays, strict=True) if total.ndim == 3 else [arrays]:
        flip = not own.flags.f_contiguous  # in either layout, BLAS needs no copy
        blas.dsyrk(1.0, own.T if flip else own, 1.0, one.T, trans=flip, lower=True, overwrite_c=True)


def solve_damped(matrix: Tensor, damping: float, right: Tensor) -> Tensor | None:
    """x in (matrix + damping I) x = right; None if that matrix is not positive definite."""
    if matrix.is_cpu:
        damped = matrix.numpy().copy()
        damped.ravel()[:: len(damped) + 1] += damping
        _, solution, failed = lapack.dposv(damped.T, right.numpy(), lower=True, overwrite_a=True)
        return None if failed else torch.from_numpy(solution)
    factor, failed = torch.linalg.cholesky_ex(matrix.T + matrix.new_full((len(matrix),), damping).diag())
    return None if failed else torch.cholesky_solve(right.reshape(len(right), -1), factor).reshape(right.shape)
