"""Membership functions, under MATLAB's names and with its parameters, over inputs that span 0 to 1.

Each gives the logarithm of the grade, so that a product of many small grades does not underflow. Any real
parameters are valid: corners are sorted and widths taken without their sign.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import logsigmoid, softplus

FLOOR = 1e-30
"""The grade outside a set. Where no rule fires, the rules with the fewest failed conditions then share the say."""
_NARROWEST = 1e-4
"""No width of a set, or of one of its sides, counts as less than this."""


class Membership(NamedTuple):
    """One family of fuzzy sets."""

    log_grade: Callable[[Tensor, Tensor], Tensor]
    """From values, and a set's parameters along the last axis, to the logarithm of each value's grade."""
    initial: Callable[[Tensor, Tensor], list[Tensor]]
    """The parameters of a set around a centre, whose grade is a half at a given distance from it."""
    back: Callable[[Tensor, Tensor, Tensor], Tensor] | None = None
    """From values, parameters and a gradient in the log grades, that in the parameters. Autograd is slower."""
    quadratic: Callable[[Tensor], Tensor] | None = None
    """Where the log grade is a parabola: from parameters, the factors of u², u and 1."""


def _width(value: Tensor) -> Tensor:
    """A parameter as a width: without its sign, and never so small that dividing by it overflows."""
    return value.abs().clamp(min=_NARROWEST)


def _log(grade: Tensor) -> Tensor:
    """The logarithm of a grade, which counts as at least `FLOOR`."""
    return grade.clamp(min=FLOOR).log()


def _gauss(u: Tensor, parameters: Tensor) -> Tensor:
    """The log grade of the values u in a Gaussian set: exp(−(u − c)² / 2σ²), with parameters σ and c."""
    sigma, centre = parameters.unbind(-1)
    return -0.5 * ((u - centre) / _width(sigma)).square()


def _gauss_quadratic(parameters: Tensor) -> Tensor:
    """The factors of u², u and 1 in the log grade of a Gaussian set, along the last axis."""
    sigma, centre = parameters.unbind(-1)
    factors = torch.stack([torch.ones_like(centre), -2 * centre, centre.square()], dim=-1)
    return factors / (-2 * _width(sigma).square()[..., None])


def _bell(u: Tensor, parameters: Tensor) -> Tensor:
    """The log grade of the values u in a bell: 1 / (1 + |(u − c) / a|^2b), with parameters a, b and c."""
    a, b, centre = parameters.unbind(-1)
    return -softplus(b.abs() * _log(((u - centre) / _width(a)).square()), threshold=40)


def _width_slope(value: Tensor) -> Tensor:
    """The derivative of the logarithm of `_width`."""
    return torch.where(value.abs() >= _NARROWEST, 1 / value, 0.0)


def _gauss_back(u: Tensor, parameters: Tensor, pull: Tensor) -> Tensor:
    """The gradient in a Gaussian set's parameters, from the gradient `pull` in the log grades of the values u."""
    sigma, centre = parameters.unbind(-1)
    offset = u - centre
    pull = pull * offset / _width(sigma).square()
    return torch.stack([_total(pull * offset) * _width_slope(sigma), _total(pull)], dim=-1)


def _bell_back(u: Tensor, parameters: Tensor, pull: Tensor) -> Tensor:
    """The gradient in a bell's parameters, from the gradient `pull` in the log grades of the values u."""
    a, b, centre = parameters.unbind(-1)
    offset = u - centre
    power = b.abs()
    squares = (offset / _width(a)).square()
    logs = _log(squares)
    floored = squares < FLOOR
    pull = pull * (power * logs).sigmoid()
    inner = (pull * (2 * power)).masked_fill_(floored, 0)
    slopes = (
        _total(inner) * _width_slope(a),
        -_total(pull * logs) * b.sign(),
        _total(inner / offset.masked_fill_(floored, 1)),
    )
    return torch.stack(slopes, dim=-1)


def _total(values: Tensor) -> Tensor:
    """The sum over the samples, which lie along the last axis. That axis is kept."""
    return values.sum(dim=-1, keepdim=True)


def _ramps(u: Tensor, parameters: Tensor) -> tuple[Tensor, Tensor]:
    """At the values u, a line from 0 to 1 between the first two corners, and one from 1 to 0 between the last two."""
    corners = parameters.sort(dim=-1).values.unbind(-1)
    rise = (u - corners[0]) / _width(corners[1] - corners[0])
    fall = (corners[-1] - u) / _width(corners[-1] - corners[-2])
    return rise.clamp(0, 1), fall.clamp(0, 1)


def _polygon(u: Tensor, parameters: Tensor) -> Tensor:
    """The log grade of the values u in a triangle on three corners, or a trapezium on four."""
    return _log(torch.minimum(*_ramps(u, parameters)))


def _pi(u: Tensor, parameters: Tensor) -> Tensor:
    """The log grade of the values u in a trapezium on four corners, whose sides are pairs of parabolas."""
    rise, fall = (torch.where(r < 0.5, 2 * r.square(), 1 - 2 * (1 - r).square()) for r in _ramps(u, parameters))
    return _log(rise * fall)


def _sigmoid(u: Tensor, parameters: Tensor) -> Tensor:
    """The log grade of the values u in a sigmoid: 1 / (1 + exp(−a (u − c))), with parameters a and c."""
    a, centre = parameters.unbind(-1)
    return logsigmoid(a * (u - centre))


def _sigmoid_difference(u: Tensor, parameters: Tensor) -> Tensor:
    """The log grade of the values u in |sigmf(a1, c1) − sigmf(a2, c2)|, with the parameters in that order.

    It is computed as σ(p)σ(−q) − σ(−p)σ(q), which keeps its digits in both tails.
    """
    a1, c1, a2, c2 = parameters.unbind(-1)
    p = a1 * (u - c1)
    q = a2 * (u - c2)
    return _log((p.sigmoid() * (-q).sigmoid() - (-p).sigmoid() * q.sigmoid()).abs())


def _open_end(centre: Tensor, half: Tensor) -> list[Tensor]:
    """The first parameters of a sigmoid set. Its one edge lies `half` from the `centre`, towards the range's middle."""
    side = torch.where(centre < 0.5, -1.0, 1.0)
    return [side * 4 / half, centre - side * half]


MEMBERSHIPS = {
    "gaussmf": Membership(_gauss, lambda c, h: [h / math.sqrt(2 * math.log(2)), c], _gauss_back, _gauss_quadratic),
    "gbellmf": Membership(_bell, lambda c, h: [h, torch.full_like(c, 2.0), c], _bell_back),
    "trimf": Membership(_polygon, lambda c, h: [c - 2 * h, c, c + 2 * h]),
    "trapmf": Membership(_polygon, lambda c, h: [c - 1.6 * h, c - 0.4 * h, c + 0.4 * h, c + 1.6 * h]),
    "pimf": Membership(_pi, lambda c, h: [c - 1.8 * h, c - 0.2 * h, c + 0.2 * h, c + 1.8 * h]),
    "dsigmf": Membership(_sigmoid_difference, lambda c, h: [4 / h, c - h, 4 / h, c + h]),
    "sigmf": Membership(_sigmoid, _open_end),
}
"""By MATLAB's names. In each `initial`, c is the centre and h the distance from it at which the grade is a half."""
