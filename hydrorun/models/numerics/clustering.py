"""Finding centres among samples. For fuzzy rules, their columns span 0 to 1."""

from collections.abc import Iterator

import torch
from torch import Tensor

MAX_CANDIDATES = 5000
"""Subtractive clustering weighs every sample, but looks for centres among at most this many, evenly spaced."""
_CHUNK_VALUES = 100_000
_ACCEPT, _REJECT = 0.5, 0.15


def _squared_distances(left: Tensor, right: Tensor) -> Tensor:
    lengths = left.square().sum(dim=1, keepdim=True) + right.square().sum(dim=1)
    return torch.addmm(lengths, left, right.T, alpha=-2).clamp_(min=0)


def gaussians(left: Tensor, right: Tensor, gamma: float) -> Iterator[Tensor]:
    """exp(−gamma distance²) from a few rows of `left` at a time to each row of `right`."""
    rows, columns = (
        torch.cat([each, each.square().sum(1, True), each.new_ones((len(each), 1))], 1) for each in (left, right)
    )
    columns = gamma * torch.cat([2 * right, -columns[:, -2:].flip(1)], dim=1).T.contiguous()
    for part in rows.split(8 + _CHUNK_VALUES // (1 + len(right))):
        yield (part @ columns).clamp_(-100, 0).exp_()  # arithmetic on denormal numbers is very slow


def subtractive(points: Tensor, radius: float, squash: float, most: int) -> Tensor:
    """Chiu's (1994) method: the densest point is a centre, the density around it is discounted, and so on.

    Stops after `most` centres.
    """
    candidates = points[:: -(-len(points) // MAX_CANDIDATES)]
    potential = points.new_zeros(len(candidates))
    for part in gaussians(points, candidates, 4 / radius**2):
        potential += part.sum(dim=0)
    first, chosen = float(potential.max()), list[int]()
    while len(chosen) < most:
        best = int(potential.argmax())
        share = float(potential[best]) / first
        if share < _REJECT:
            break
        distances = (candidates - candidates[best]).square().sum(dim=1)
        if share <= _ACCEPT and float(distances[chosen].min().sqrt()) / radius + share < 1:
            potential[best] = 0.0
            continue
        chosen.append(best)
        potential -= share * first * torch.exp(-4 * distances / (squash * radius) ** 2)
    return candidates[chosen]


def fuzzy_c_means(points: Tensor, clusters: int, generator: torch.Generator) -> tuple[Tensor, Tensor]:
    """Bezdek's method with exponent 2: the centres, and the deviation of each column around each."""
    centres = spread_out(points, clusters, generator)
    for _ in range(200):
        nearness = 1 / _squared_distances(points, centres).clamp_(min=1e-12)
        weights = (nearness / nearness.sum(dim=1, keepdim=True)).square()
        weights /= weights.sum(dim=0)
        previous, centres = centres, weights.T @ points
        if float((centres - previous).abs().max()) < 1e-6:
            break
    return centres, (weights.T @ points.square() - centres.square()).clamp(min=0).sqrt()


def spread_out(points: Tensor, count: int, generator: torch.Generator) -> Tensor:
    """k-means++ seeding. On a river that is often dry, plain random picks would all be the same point."""
    chosen, nearest = [], torch.full_like(points[:, 0], points.shape[1])
    for _ in range(count):
        chosen.append(int(torch.multinomial(nearest.cpu() + 1e-30, 1, generator=generator)))
        nearest = torch.minimum(nearest, (points - points[chosen[-1]]).square().sum(dim=1))
    return points[chosen]
