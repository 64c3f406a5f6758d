"""The layers of design 1: a few small residual networks side by side, as a function of their weights.

Each reads a river's state and gives weights to a few terms, whose sum is the change in the root of the flow. The
terms grow with a flood where the network's own units would level off.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from hydrorun.network.design1.limits import FURTHEST, INPUTS, PROBABILITIES
from hydrorun.network.layers import Layers, Weights
from hydrorun.spec.pretraining import NetworkSpec

TERMS = 6

"""How many terms a forecast is the weighted sum of."""

_FIRST_READ = 2 + TERMS
"""A row starts with the root of the flow, its unit of change, and the terms. The layers read what follows."""
_WEATHER_INPUTS = 3 * FURTHEST
_LIMIT = 8.0
_HUBER_CORNER = 4.0
_QUANTILE_SHARE = 0.3
_HORIZON_SHARES = (2.0, 1.3, 1.3, 0.7, 0.6, 0.5, 0.5)


class Roots(NamedTuple):
    """Square roots of flows, which may be below 0 for a river that is likely to be dry."""

    mean: Tensor
    """(members, rows, FURTHEST): that of the expected flow."""
    quantiles: Tensor
    """(members, rows, FURTHEST, PROBABILITIES)"""


def initial_weights(inputs: int, members: int, units: int, layers: int, generator: torch.Generator) -> Weights:
    """Random weights for rows of so many inputs. The last layers start at 0, which forecasts persistence."""

    def uniform(fan_in: int, fan_out: int, gain: float = 1.0) -> Tensor:
        draws = torch.rand((members, fan_in, fan_out), generator=generator, device="cpu")
        return gain * (2 * draws - 1) * math.sqrt(3 / fan_in)

    matrices = {"input": uniform(inputs - _FIRST_READ - FURTHEST + _WEATHER_INPUTS, units)}
    matrices |= {f"layer{i}": uniform(units, units, 0.7) for i in range(layers)}
    matrices |= {
        "mean": uniform(units, FURTHEST * (TERMS + 1), 0),
        "spread": uniform(units, FURTHEST * len(PROBABILITIES), 0),
    }
    return matrices | {f"{name}_bias": torch.zeros_like(matrix[:, :1]) for name, matrix in matrices.items()}


def hidden_state(weights: Weights, rows: Tensor) -> Tensor:
    """The last hidden layer as (members, rows, units), from rows that are (members, rows, inputs)."""
    coming = rows[..., -FURTHEST:]
    rain = coming.clamp(min=0)
    weather = [(coming >= 0).to(rows.dtype), (rain / 5).sqrt(), (rain.cumsum(dim=-1) / 30).asinh()]
    read = torch.cat([rows[..., _FIRST_READ:-FURTHEST], *weather], dim=-1).clamp(-_LIMIT, _LIMIT)
    state = functional.silu(_linear(weights, "input", read))
    for i in range(sum(name.startswith("layer") for name in weights) // 2):
        state = state + functional.silu(_linear(weights, f"layer{i}", state))
    return state


def mean_roots(weights: Weights, rows: Tensor, state: Tensor) -> Tensor:
    """(members, rows, FURTHEST): the root of the expected flow, from the rows and their `hidden_state`."""
    root, unit, terms = rows[..., :1], rows[..., 1:2], rows[..., None, 2:_FIRST_READ]
    shares: Tensor = 0.1 * _linear(weights, "mean", state).unflatten(-1, (FURTHEST, TERMS + 1))
    to_come = (rows[..., -FURTHEST:].clamp(min=0).cumsum(dim=-1) / 10).sqrt()
    return root + unit * ((shares[..., :-1] * terms).sum(dim=-1) + shares[..., -1] * to_come)


def mean_flows(weights: Weights, rows: Tensor) -> Tensor:
    """The members' mean forecast as (rows, FURTHEST), from rows that are (rows, inputs)."""
    rows = rows.expand(len(weights["input"]), -1, -1)
    return mean_roots(weights, rows, hidden_state(weights, rows)).clamp(min=0).square().mean(dim=0)


def forward(weights: Weights, rows: Tensor) -> Roots:
    """Each member's mean and quantiles. `rows` is (members, rows, inputs), as `inputs.river_inputs` makes them."""
    state = hidden_state(weights, rows)
    mean = mean_roots(weights, rows, state)
    outputs = _linear(weights, "spread", state).unflatten(-1, (FURTHEST, len(PROBABILITIES)))
    steps = rows[..., 1:2, None] * (0.3 * outputs[..., 1:] - 2).clamp(-9, 4).exp()
    places = functional.pad(steps.cumsum(dim=-1), (1, 0))
    # The quantiles are laid around the mean, which lies somewhere between the outer ones.
    at_mean = places[..., -1:] * (0.3 * outputs[..., :1] - 0.5).sigmoid()
    return Roots(mean, mean.detach()[..., None] + places - at_mean)


def _linear(weights: Weights, name: str, values: Tensor) -> Tensor:
    return torch.baddbmm(weights[f"{name}_bias"], values, weights[name]).to(values.dtype)  # autocast narrows it


def loss(weights: Weights, rows: Tensor, observed: Tensor, scale: Tensor) -> Tensor:
    """(members, rows). `observed` has the flows that came, or NaN, and `scale` the river's errors of persistence."""
    roots = forward(weights, rows)
    errors = _flow_error(roots.mean, observed, scale)
    errors = errors + _QUANTILE_SHARE * _quantile_error(roots.quantiles, observed, rows[..., 1:2])
    return (errors * observed.isfinite() * errors.new_tensor(_HORIZON_SHARES)).mean(dim=-1)


def _flow_error(roots: Tensor, observed: Tensor, scale: Tensor) -> Tensor:
    """The Huber loss of the error in flow."""
    errors = (roots * roots.abs() - observed.nan_to_num()) / scale
    errors = errors * ((roots > 0) | (observed > 0))  # below 0 on a dry day is right
    return functional.huber_loss(errors, torch.zeros_like(errors), reduction="none", delta=_HUBER_CORNER)


def _quantile_error(quantiles: Tensor, observed: Tensor, unit: Tensor) -> Tensor:
    """The pinball loss of each forecast over its own width, so that a low flow counts as a flood does."""
    root = observed.nan_to_num().clamp(min=0).sqrt()[..., None]
    errors = (root - quantiles) * ((quantiles > 0) | (root > 0))
    probabilities = quantiles.new_tensor(PROBABILITIES)
    width = (quantiles[..., -3] - quantiles[..., 2]).detach() + 0.03 * unit
    return (errors * (probabilities - (errors < 0).to(errors.dtype))).mean(dim=-1) / width


class ResidualLayers(Layers):
    def initial_weights(self, shape: NetworkSpec, generator: torch.Generator) -> Weights:
        return initial_weights(INPUTS, shape.members, shape.units, shape.layers, generator)

    def flows(self, weights: Weights, rows: Tensor) -> Tensor:
        return mean_flows(weights, rows)

    def flows_and_quantiles(self, weights: Weights, rows: Tensor) -> tuple[Tensor, Tensor]:
        roots = forward(weights, rows.expand(len(weights["input"]), -1, -1))
        return roots.mean.clamp(min=0).square().mean(dim=0), roots.quantiles.mean(dim=0)

    def scaled(self, flows: Tensor) -> Tensor:
        return flows.sqrt()

    def loss(self, weights: Weights, batch: Sequence[Tensor]) -> Tensor:
        rows, observed, scale, share = batch
        return (loss(weights, rows, observed, scale) * share).mean(dim=1)

    def can_tune_on(self, rows: Tensor) -> Tensor:
        return rows[:, 1] > 0  # a river that has not yet flowed has no unit of change

    def tuning_samples(self, rows: Tensor, observed: Tensor) -> tuple[list[Tensor], Tensor]:
        """Eventful days are drawn more often, and count for less in proportion."""
        size = rows[:, 0].square().mean()
        rows = rows.clone()
        rows[:, :2] /= size.sqrt()  # so that float32 suits any unit
        observed = observed / size
        changes = (observed - rows[:, :1].square()).abs()
        scale = changes.square().mean(dim=0).sqrt().nan_to_num(1.0).clamp(min=1e-9)
        chances = (0.4 + 2 * (changes / scale).nan_to_num().amax(dim=1)).clamp(max=3.3)
        samples = rows, observed, scale.expand_as(observed), chances.mean() / chances
        return [each.float() for each in samples], chances
