"""Choosing a subset of a model's inputs: forward stepwise, or by a GA over a bit mask."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.features.blocks import input_name
from hydrorun.features.inputs import terms_of
from hydrorun.search.candidates import Params
from hydrorun.search.methods import evolve
from hydrorun.search.scorer import CandidateScorer
from hydrorun.spec.decomposition import ANY_PART, RAW, component
from hydrorun.spec.experiment import Spec
from hydrorun.spec.search import SelectSpec
from hydrorun.stations.record import Record

_PIN = re.compile(rf"(?P<column>.+?)(?:\.(?P<part>raw|{ANY_PART}))?(?P<time>\(t(?:-(?P<lag>\d+))?\))?", re.IGNORECASE)
"""An entry of `select.pinned`: a column, then perhaps a part such as .A3, then perhaps a time such as (t-1)."""

_MaskLosses = Callable[[Array], Array]
"""Scores masks, as (candidates, inputs) with 1 for an input that is used, and gives a loss for each."""


class Input(NamedTuple):
    """One input of a model: a part of a column, so many steps before the issue time."""

    column: str
    part: str
    lag: int

    @property
    def name(self) -> str:
        """As users see it, such as flow.A3(t-1)."""
        return input_name(self.column, self.part, self.lag)

    @property
    def raw(self) -> "Input":
        """The same lag of the column itself, not decomposed."""
        return self._replace(part=RAW)


def pool_of(spec: Spec) -> list[Input]:
    """The inputs that the lags of a resolved spec give."""
    return [Input(column, part, lag) for column in spec.lags for part, lag in terms_of(spec, column)]


def pinned(names: list[str], pool: list[Input], record: Record) -> set[Input]:
    """The inputs of the `pool` that the `names` in `select.pinned` stand for. A name that pins none is refused."""
    result = set()
    for name in names:
        inputs = _inputs_called(name, pool, record)
        if not inputs:
            choices = listed((each.name for each in pool), "or")
            raise SpecError("select.pinned", f"{name} is not among the inputs. Give it lags, or pin {choices}.")
        result.update(inputs)
    return result


def _inputs_called(name: str, pool: list[Input], record: Record) -> list[Input]:
    """The inputs of the `pool` with this name: `flow` is all of a column, `flow(t-1)` one lag, `flow.A3` one part."""
    pin = _PIN.fullmatch(name.strip())
    assert pin
    column = record.find(pin["column"], "select.pinned")
    inputs = [each for each in pool if each.column == column]
    if pin["part"]:
        part = component(pin["part"])
        inputs = [each for each in inputs if each.part == part]
    if pin["time"]:
        inputs = [each for each in inputs if each.lag == int(pin["lag"] or 0)]
    return inputs


def with_inputs(spec: Spec, inputs: list[Input]) -> Spec:
    """A spec whose lags are exactly these inputs. Every column keeps its entry, which other keys may name."""
    lags: dict[str, dict[str, list[int]]] = {column: {} for column in spec.lags}
    for column, part, lag in inputs:
        lags[column].setdefault(part, []).append(lag)
    plain = {column: parts if spec.decompositions and parts else parts.get(RAW, []) for column, parts in lags.items()}
    return spec.model_copy(update={"lags": plain})


def most_trials(select: SelectSpec, pool: int) -> int:
    """The most candidates that one stage of a selection proposes, for a `pool` of so many inputs."""
    if select.method == "ga":
        return select.population * select.generations
    return pool * (pool + 1) // 2 + 1


def select_inputs(
    spec: Spec,
    select: SelectSpec,
    pool: list[Input],
    kept: set[Input],
    scorer: CandidateScorer,
    rng: np.random.Generator,
) -> Spec:
    """The spec with the best subset of the `pool` as its inputs. Those that are `kept` are in every subset.

    Each input must earn its place by lowering the loss by the share `select.tolerance`.
    """
    free = [each for each in pool if each not in kept]
    by_name = {each.name: each for each in pool}
    scorer.penalty = lambda params: (1 + select.tolerance) ** len(params["inputs"])

    def proposal(mask: Array) -> Params:
        chosen = kept | {each for each, is_used in zip(free, mask, strict=True) if is_used}
        return {"inputs": [name for name, each in by_name.items() if each in chosen]}

    def build(params: Params) -> Spec:
        return with_inputs(spec, [by_name[name] for name in params["inputs"]])

    def losses(masks: Array) -> Array:
        return scorer.losses([proposal(mask) for mask in masks], build)

    if not free:
        losses(np.zeros((1, 0)))
    elif select.method == "forward":
        _add_in_turn(losses, len(free), may_add_none=bool(kept))
    else:
        _evolve_masks(losses, len(free), select, rng)
    return scorer.winning_spec()


def _add_in_turn(losses: _MaskLosses, count: int, may_add_none: bool) -> None:
    """Score masks over `count` inputs, adding the best input in turn for as long as that lowers the loss.

    With `may_add_none`, the empty mask is scored too, and the first input must beat it.
    """
    mask = np.zeros(count)
    best = losses(mask[None])[0] if may_add_none else np.inf
    while not mask.all():
        with_one_more = np.maximum(mask, np.eye(count)[mask == 0])
        scores = losses(with_one_more)
        if not scores.min() < best:
            break
        mask = with_one_more[scores.argmin()]
        best = scores.min()


def _evolve_masks(losses: _MaskLosses, count: int, select: SelectSpec, rng: np.random.Generator) -> None:
    """Score the generations of masks over `count` inputs that a genetic algorithm breeds."""

    def breed(mother: Array, father: Array) -> Array:
        has_two_parents = rng.random() < select.crossover
        from_father = rng.random(count) < 0.5
        child = np.where(from_father, father, mother) if has_two_parents else mother
        return np.where(rng.random(count) < select.mutation, 1 - child, child)

    start = (rng.random((select.population, count)) < 0.5).astype(np.float64)
    start[0] = 1  # so that the selection is never judged worse than no selection
    proposals = evolve(start, breed, lambda mask: mask.tobytes(), rng)
    masks = next(proposals)
    for _ in range(select.generations):
        masks = proposals.send(losses(masks))
