"""The four ways to lay out a rule base before it is trained."""

import itertools
import math
from typing import NamedTuple

import torch
from torch import Tensor

from hydrorun.core.errors import SpecError
from hydrorun.models.numerics.clustering import fuzzy_c_means, subtractive
from hydrorun.spec.models import ANFISSpec

MAX_COEFFICIENTS = 5500
"""Every epoch solves a least-squares problem with this many unknowns."""
_HALF_PER_SIGMA = math.sqrt(2 * math.log(2))
"""A Gaussian falls to a half at so many deviations from its centre."""
_NARROWEST = 0.02
"""The least distance from a cluster's centre at which its grade is a half."""


class Partition(NamedTuple):
    """The fuzzy sets of each input, and the rules that name them."""

    centres: Tensor
    """(inputs, sets)"""
    halves: Tensor
    """(inputs, sets): the distance from the centre at which the grade is a half."""
    rules: Tensor
    """(rules, inputs): the set of each input that a rule names."""


def most_rules(inputs: int) -> int:
    """The most rules that can be fitted on so many inputs. Each has a slope for every input, and a constant."""
    return MAX_COEFFICIENTS // (inputs + 1)


def set_counts(spec: ANFISSpec, inputs: int) -> list[int]:
    """How many sets each input has in a grid or a diagonal. Raises `SpecError` if `mfs` does not suit the inputs."""
    counts = [spec.mfs] * inputs if isinstance(spec.mfs, int) else spec.mfs
    if len(counts) != inputs or (spec.partition == "diagonal" and len(set(counts)) > 1):
        raise SpecError("model.mfs", f"give one number, or for a grid a list with one for each of the {inputs} inputs.")
    return counts


def check_size(spec: ANFISSpec, inputs: int) -> None:
    """Raise `SpecError` if the spec makes more rules than can be fitted. Nothing is built to count them."""
    key = "mfs" if spec.partition in ("grid", "diagonal") else "clusters"
    advice = "Use fewer, or fewer inputs."
    if spec.partition == "grid":
        count = math.prod(set_counts(spec, inputs))
        advice = "Cluster the samples instead, with partition: fcm or subtractive; or use diagonal, or fewer inputs."
    elif spec.partition == "diagonal":
        count = set_counts(spec, inputs)[0]
    elif spec.partition == "fcm":
        count = spec.clusters
    else:
        count = 1  # subtractive clustering makes at least one rule, and finds how many only from the samples
    if count > most_rules(inputs):
        number = f"{count:,}" if count < 10**30 else f"about 10^{int(math.log10(count))}"
        raise SpecError(
            f"model.{key}",
            f"partition: {spec.partition} makes {number} rules on {inputs} inputs, and at most "
            f"{most_rules(inputs):,} can be fitted. {advice}",
        )


def partition(spec: ANFISSpec, points: Tensor, inputs: int, generator: torch.Generator) -> Partition:
    """The sets and rules that training starts from.

    `points` has a row for each sample: its `inputs` and then its targets, with each column spanning 0 to 1.
    """
    if spec.partition in ("grid", "diagonal"):
        centres, halves = _even_sets(set_counts(spec, inputs), points)
    elif spec.partition == "fcm":
        centres, deviations = (part.T[:inputs] for part in fuzzy_c_means(points, spec.clusters, generator))
        halves = (_HALF_PER_SIGMA * deviations).clamp(min=_NARROWEST)
    else:
        centres, halves = _subtractive_sets(spec, points, inputs)

    if spec.partition == "grid":  # a rule for every combination of sets
        combinations = itertools.product(*(range(count) for count in set_counts(spec, inputs)))
        rules = torch.tensor(list(combinations), device=points.device)
    else:  # rule i names set i of every input
        rules = torch.arange(centres.shape[1], device=points.device)[:, None].repeat(1, inputs)
    return Partition(centres, halves, rules)


def _even_sets(counts: list[int], like: Tensor) -> tuple[Tensor, Tensor]:
    """The centres and half-widths of so many sets for each input, evenly spaced from 0 to 1, as tensors `like` this.

    An input's only set lies in the middle, and is twice as wide as each of two would be.
    """
    spacing = like.new_tensor([1 / (count - 1) if count > 1 else 1.0 for count in counts])[:, None]
    if_single = like.new_tensor([0.5 if count == 1 else 0.0 for count in counts])[:, None]
    centres = spacing * torch.arange(max(counts), device=like.device) + if_single
    return centres, (spacing / 2 + if_single).expand_as(centres)


def _subtractive_sets(spec: ANFISSpec, points: Tensor, inputs: int) -> tuple[Tensor, Tensor]:
    """The centres and half-widths of a set for each input and cluster. Raises `SpecError` for too many clusters."""
    centres = subtractive(points, spec.radius, spec.squash, most_rules(inputs) + 1).T[:inputs]
    if centres.shape[1] > most_rules(inputs):
        raise SpecError(
            "model.radius",
            f"{spec.radius:g} makes over {most_rules(inputs):,} rules, which is the most that can be fitted on "
            f"{inputs} inputs. Use a larger radius.",
        )
    return centres, torch.full_like(centres, _HALF_PER_SIGMA * spec.radius / math.sqrt(8))
