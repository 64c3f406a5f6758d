"""Finding centres among samples. For fuzzy rules, their columns span 0 to 1."""

import math
from collections.abc import Iterator

import torch
from torch import Tensor

MAX_CANDIDATES = 5000
"""Subtractive clustering weighs every sample, but looks for centres among at most this many, evenly spaced."""
_CHUNK_VALUES = 100_000
"""About the most Gaussians that are held at once."""
_ACCEPT = 0.5
"""A candidate with over this share of the first centre's potential is a centre, however near the others are."""
_REJECT = 0.15
"""Subtractive clustering ends when no candidate has this share of the first centre's potential."""
_MOST_ROUNDS = 200
"""The most times that fuzzy c-means moves its centres."""
_SETTLED = 1e-6
"""Fuzzy c-means ends when no centre moves by this much."""


def _squared_lengths(rows: Tensor) -> Tensor:
    """The squared length of each row, as a column."""
    return rows.square().sum(dim=1, keepdim=True)


def _squared_distances(left: Tensor, right: Tensor) -> Tensor:
    """The squared distance from each row of `left` to each row of `right`."""
    lengths = _squared_lengths(left) + right.square().sum(dim=1)
    return torch.addmm(lengths, left, right.T, alpha=-2).clamp_(min=0)


def gaussians(left: Tensor, right: Tensor, gamma: float) -> Iterator[Tensor]:
    """exp(−gamma distance²) from a few rows of `left` at a time to each row of `right`."""
    # The exponent is one product: [l, |l|², 1] · gamma [2r, −1, −|r|²] = −gamma |l − r|².
    rows = torch.cat([left, _squared_lengths(left), left.new_ones((len(left), 1))], dim=1)
    columns = torch.cat([2 * right, -right.new_ones((len(right), 1)), -_squared_lengths(right)], dim=1)
    columns = gamma * columns.T.contiguous()
    for part in rows.split(8 + _CHUNK_VALUES // (1 + len(right))):
        yield (part @ columns).clamp_(-100, 0).exp_()  # arithmetic on denormal numbers is very slow


def subtractive(points: Tensor, radius: float, squash: float, most: int) -> Tensor:
    """At most `most` centres, by Chiu's (1994) method: the densest point, then the densest of what is left, and so on.

    Density is measured within about `radius` of a point, and discounted within `squash` times that of a centre.
    """
    candidates = points[:: math.ceil(len(points) / MAX_CANDIDATES)]
    potential = points.new_zeros(len(candidates))
    for part in gaussians(points, candidates, 4 / radius**2):
        potential += part.sum(dim=0)
    first = float(potential.max())
    chosen: list[int] = []
    while len(chosen) < most:
        best = int(potential.argmax())
        share = float(potential[best]) / first
        if share < _REJECT:
            break
        distances = (candidates - candidates[best]).square().sum(dim=1)
        if share <= _ACCEPT and float(distances[chosen].min().sqrt()) / radius + share < 1:
            potential[best] = 0.0  # too near a centre for so small a potential
            continue
        chosen.append(best)
        potential -= share * first * torch.exp(-4 * distances / (squash * radius) ** 2)
    return candidates[chosen]


def fuzzy_c_means(points: Tensor, clusters: int, generator: torch.Generator) -> tuple[Tensor, Tensor]:
    """So many centres by Bezdek's method with exponent 2, and the deviation of each column around each centre."""
    centres = spread_out(points, clusters, generator)
    for _ in range(_MOST_ROUNDS):
        nearness = 1 / _squared_distances(points, centres).clamp_(min=1e-12)
        weights = (nearness / nearness.sum(dim=1, keepdim=True)).square()
        weights /= weights.sum(dim=0)
        previous = centres
        centres = weights.T @ points
        if float((centres - previous).abs().max()) < _SETTLED:
            break
    return centres, (weights.T @ points.square() - centres.square()).clamp(min=0).sqrt()


def spread_out(points: Tensor, count: int, generator: torch.Generator) -> Tensor:
    """`count` of the points, each likely to be far from those before it (k-means++ seeding).

    On a river that is often dry, plain random picks would all be the same point.
    """
    chosen = []
    nearest = torch.full_like(points[:, 0], points.shape[1])  # each point's squared distance from those chosen
    for _ in range(count):
        chosen.append(int(torch.multinomial(nearest.cpu() + 1e-30, 1, generator=generator)))
        nearest = torch.minimum(nearest, (points - points[chosen[-1]]).square().sum(dim=1))
    return points[chosen]
