"""Choosing a subset of a model's inputs: forward stepwise, or by a GA over a bit mask."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.features.blocks import input_name
from hydrorun.features.inputs import terms_of
from hydrorun.search.methods import evolve
from hydrorun.search.scorer import CandidateScorer
from hydrorun.spec.decomposition import RAW, component
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import SelectSpec
from hydrorun.stations.record import Record

Input = tuple[str, str, int]
"""A column, a part and a lag."""


def pool_of(spec: Spec) -> list[Input]:
    """The inputs of a resolved spec."""
    return [(column, part, lag) for column in spec.lags for part, lag in terms_of(spec, column)]


def pinned(names: list[str], pool: list[Input], record: Record) -> set[Input]:
    """`flow` pins all of a column, `flow(t-1)` one lag of it, and `flow.A3` or `flow.A3(t)` one part."""
    result = set()
    for name in names:
        found = re.fullmatch(r"(.+?)(?:\.(raw|[ADS]\d[-+ADS\d]*))?(\(t(?:-(\d+))?\))?", name.strip(), re.IGNORECASE)
        assert found
        column, part = record.find(found[1], "select.pinned"), component(found[2]) if found[2] else None
        lag = int(found[4] or 0) if found[3] else None
        inputs = [each for each in pool if each[0] == column and part in (None, each[1]) and lag in (None, each[2])]
        if not inputs:
            choices = listed((input_name(*each) for each in pool), "or")
            raise SpecError("select.pinned", f"{name} is not among the inputs. Give it lags, or pin {choices}.")
        result.update(inputs)
    return result


def with_inputs(spec: Spec, inputs: list[Input]) -> Spec:
    """A spec whose lags are exactly these inputs. Every column keeps its entry, which other keys may name."""
    lags: dict[str, dict[str, list[int]]] = {column: {} for column in spec.lags}
    for column, part, lag in inputs:
        lags[column].setdefault(part, []).append(lag)
    plain = {column: parts if spec.decompositions and parts else parts.get(RAW, []) for column, parts in lags.items()}
    return spec.model_copy(update={"lags": plain})


def most_trials(select: SelectSpec, pool: int) -> int:
    return select.population * select.generations if select.method == "ga" else pool * (pool + 1) // 2 + 1


def select_inputs(
    spec: Spec,
    select: SelectSpec,
    pool: list[Input],
    kept: set[Input],
    scorer: CandidateScorer,
    rng: np.random.Generator,
) -> Spec:
    """Each input must earn its place by lowering the loss by the share `tolerance`."""
    free = [each for each in pool if each not in kept]
    by_name = {input_name(*each): each for each in pool}
    scorer.penalty = lambda params: (1 + select.tolerance) ** len(params["inputs"])

    def build(params: Mapping[str, Any]) -> Spec:
        return with_inputs(spec, [by_name[name] for name in params["inputs"]])

    def losses(masks: Array) -> Array:
        chosen = [kept | {each for each, bit in zip(free, mask, strict=True) if bit} for mask in masks]
        return scorer.losses(
            [{"inputs": [name for name, each in by_name.items() if each in one]} for one in chosen], build
        )

    if not free:
        losses(np.zeros((1, 0)))
    elif select.method == "forward":
        mask = np.zeros(len(free))
        best = losses(mask[None])[0] if kept else np.inf
        while not mask.all():
            options = np.maximum(mask, np.eye(len(free))[mask == 0])
            scores = losses(options)
            if not scores.min() < best:
                break
            mask, best = options[scores.argmin()], scores.min()
    else:

        def breed(mother: Array, father: Array) -> Array:
            crossed = (rng.random() < select.crossover) & (rng.random(len(free)) < 0.5)
            child = np.where(crossed, father, mother)
            return np.where(rng.random(len(free)) < select.mutation, 1 - child, child)

        start = (rng.random((select.population, len(free))) < 0.5).astype(np.float64)
        start[0] = 1  # so that the selection is never judged worse than no selection
        proposals = evolve(start, breed, lambda mask: mask.tobytes(), rng)
        masks = next(proposals)
        for _ in range(select.generations):
            masks = proposals.send(losses(masks))
    winner = scorer.winner().spec
    assert winner
    return winner
