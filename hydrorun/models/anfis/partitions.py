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
_NARROWEST = 0.02


class Partition(NamedTuple):
    centres: Tensor
    """(inputs, sets)"""
    halves: Tensor
    """(inputs, sets): the distance from the centre at which the grade is a half."""
    rules: Tensor
    """(rules, inputs): the set of each input that a rule names."""


def most_rules(inputs: int) -> int:
    return MAX_COEFFICIENTS // (inputs + 1)


def set_counts(spec: ANFISSpec, inputs: int) -> list[int]:
    counts = [spec.mfs] * inputs if isinstance(spec.mfs, int) else spec.mfs
    if len(counts) != inputs or (spec.partition == "diagonal" and len(set(counts)) > 1):
        raise SpecError("model.mfs", f"give one number, or for a grid a list with one for each of the {inputs} inputs.")
    return counts


def check_size(spec: ANFISSpec, inputs: int) -> None:
    """Count the rules before anything is built."""
    if spec.partition == "grid":
        key, count = "mfs", math.prod(set_counts(spec, inputs))
        advice = "Cluster the samples instead, with partition: fcm or subtractive; or use diagonal, or fewer inputs."
    elif spec.partition == "diagonal":
        key, count, advice = "mfs", set_counts(spec, inputs)[0], "Use fewer, or fewer inputs."
    else:
        key, count, advice = "clusters", spec.clusters if spec.partition == "fcm" else 1, "Use fewer, or fewer inputs."
    if count > most_rules(inputs):
        number = f"{count:,}" if count < 10**30 else f"about 10^{int(math.log10(count))}"
        raise SpecError(
            f"model.{key}",
            f"partition: {spec.partition} makes {number} rules on {inputs} inputs, and at most "
            f"{most_rules(inputs):,} can be fitted. {advice}",
        )


def partition(spec: ANFISSpec, points: Tensor, inputs: int, generator: torch.Generator) -> Partition:
    """`points` holds the samples' inputs and then their targets, each spanning 0 to 1."""
    if spec.partition in ("grid", "diagonal"):
        counts = set_counts(spec, inputs)
        spacing = points.new_tensor([1 / (count - 1) if count > 1 else 1.0 for count in counts])[:, None]
        single = points.new_tensor([0.5 * (count == 1) for count in counts])[:, None]
        centres = spacing * torch.arange(max(counts), device=points.device) + single
        halves = (spacing / 2 + single).expand_as(centres)
        if spec.partition == "grid":
            return Partition(
                centres, halves, torch.tensor(list(itertools.product(*map(range, counts))), device=points.device)
            )
    elif spec.partition == "fcm":
        centres, deviations = (part.T[:inputs] for part in fuzzy_c_means(points, spec.clusters, generator))
        halves = (_HALF_PER_SIGMA * deviations).clamp(min=_NARROWEST)
    else:
        centres = subtractive(points, spec.radius, spec.squash, most_rules(inputs) + 1).T[:inputs]
        if centres.shape[1] > most_rules(inputs):
            raise SpecError(
                "model.radius",
                f"{spec.radius:g} makes over {most_rules(inputs):,} rules, which is the most that can be fitted on "
                f"{inputs} inputs. Use a larger radius.",
            )
        halves = torch.full_like(centres, _HALF_PER_SIGMA * spec.radius / math.sqrt(8))
    return Partition(centres, halves, torch.arange(centres.shape[1], device=points.device)[:, None].repeat(1, inputs))
