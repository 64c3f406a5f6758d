"""The sections that choose between experiments: `cv`, `search`, `select` and `sweep`."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.base import (
    Count,
    Forms,
    Fraction,
    Listed,
    Number,
    Section,
    Text,
    as_list,
    fault,
    named,
    one_of,
    unquoted,
    within,
)
from hydrorun.spec.decomposition import DECOMPOSITIONS

OBJECTIVES = (
    *("RMSE", "MSE", "NSE", "R", "PFC", "SNR", "PPTS5", "Gbench", "MAE", "R2", "KGE", "d"),
    *("PPTS2", "PPTS10", "PPTS20", "MARE", "PBIAS", "BIAS", "RMAE", "VAR"),
)
PER_MODEL = (
    *("lags", "means", "season", "cycles", *DECOMPOSITIONS),
    *("transform", "scaling", "model", "optimizer", "split", "seed"),
)
"""The keys in which the models of one strategy may differ."""
RACE, SAFE, SCREEN = "race", "safe", "screen"
_WHOLE_FORECASTER = ("strategy", "block", "ensemble", "data.fill")
"""The keys that a search may vary, but only for all of a strategy's models at once."""
_MOST_STEPS = 10_000
"""The most values that a range in a sweep may stand for."""
_PRUNING: dict[str, bool | str] = {
    **{name: name for name in (RACE, SAFE, SCREEN, "median")},
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "none", "no", "off", "0"), False),
}
"""The value of `search.prune`, by each way of writing it."""

Objective = Annotated[str, one_of("metric", aliases={name.lower(): name for name in OBJECTIVES})]
Probability = Annotated[Number, Field(ge=0, le=1)]


def under(key: str, *sections: str) -> bool:
    """Whether a dotted key is one of `sections`, or lies inside one."""
    return any(f"{key}.".startswith(f"{section}.") for section in sections)


class CVSpec(Section):
    shorthand = "type"

    type: Annotated[str, one_of("kind of cross-validation", "blocked", "rolling")] = "blocked"
    """blocked forecasts each fold from all the others, and rolling from those before it."""
    folds: Annotated[Count, Field(ge=2, le=1000)] = 10
    """The number of stretches that are forecast in turn."""


def _bound(value: Any) -> Any:
    """Validate a bound of a range. It is an int if it is written as one, and else a float."""
    try:
        return int(value) if type(unquoted(value)) is int else float(value)
    except (TypeError, ValueError):
        raise fault(f"needs a number, not {value!r}.") from None


class Range(Section):
    """The values from `low` to `high`, both included: whole numbers if both bounds are, else reals."""

    low: Annotated[int | float, BeforeValidator(_bound)]
    """The lowest value."""
    high: Annotated[int | float, BeforeValidator(_bound)]
    """The highest value."""
    log: bool = False
    """Whether values are spread on a log scale."""

    @classmethod
    def where_instead(cls, key: str) -> str:
        return " Write a range as {low: 1, high: 5}, with log: true for a log scale."

    @model_validator(mode="after")
    def _has_sound_bounds(self) -> Self:
        if self.low > self.high:
            raise fault(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.")
        if self.log and self.low <= 0:
            raise fault("a log scale needs a low above 0.", "low")
        return self

    @property
    def whole(self) -> bool:
        """Whether the range holds whole numbers only."""
        return isinstance(self.low, int) and isinstance(self.high, int)


def dotted(value: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each key of a mapping in its dotted form, after `prefix`, with its value. A range's keys stay together."""
    for key, item in value.items():
        if isinstance(item, Mapping) and item and not {"low", "high", "min", "max"} & set(item):
            yield from dotted(item, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", item


def _by_key(check: Callable[[str, Any], Any]) -> BeforeValidator:
    """A validator for a mapping from keys of the spec, dotted or nested, to what `check(key, value)` returns."""

    def validate(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise fault("needs keys of the spec with their values, such as {lags.flow: [2, 4, 8]}.")
        return {key: within(key, partial(check, key), item) for key, item in dotted(value)}

    return BeforeValidator(validate)


def _choices(value: Any) -> list[Any]:
    """Validate the values to try for one key, without repeats: a list, one value, or text such as 1-3 or 2,4."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,4} ?- ?\d{1,4}|\d+( *, *\d+)+", value):
        value = [int(item) for item in as_list(value)]
    choices = list(value) if isinstance(value, list | tuple | range) else [value]
    if not choices:
        raise fault("needs at least one value.")
    return [choice for i, choice in enumerate(choices) if repr(choice) not in map(repr, choices[:i])]


def _gene(key: str, value: Any) -> Range | list[Any]:
    """Validate one entry of a search's space: a `key` that may be searched, and its range or its choices."""
    if not under(key, *PER_MODEL, *_WHOLE_FORECASTER) or key == "split" or under(key, "split.test"):
        keys = listed([*PER_MODEL, *_WHOLE_FORECASTER]).replace("split", "split.validation")
        hint = did_you_mean(key.partition(".")[0], PER_MODEL) if not under(key, *PER_MODEL) else ""
        raise fault(
            f"cannot be searched.{hint} A search varies {keys}. For keys that change what is scored, use sweep."
        )
    if key.endswith(".mode"):
        raise fault("cannot be searched, because look-ahead would always win. Use sweep to see both modes.")
    return Range.model_validate(value) if isinstance(value, Mapping) else _choices(value)


def _axis(key: str, value: Any) -> list[Any]:
    """Validate one entry of a sweep: a `key` that may be swept, and its values. A range is spelt out as a list."""
    if under(key, "sweep", "name", "plots", "device", "refit"):
        raise fault("cannot be swept, for it does not change an experiment. Remove it here.")
    if not isinstance(value, Mapping):
        return _choices(value)
    span = Range.model_validate(value)
    if not span.whole or span.log or span.high - span.low >= _MOST_STEPS:
        raise fault(f"a sweep takes a list of values, or a range of up to {_MOST_STEPS:,} whole numbers.")
    return list(range(int(span.low), int(span.high) + 1))


_ANY_KEYS = Forms({"type": "object"}, only=True)
SweepGrid = Annotated[dict[str, list[Any]], _by_key(_axis), _ANY_KEYS]


def _pruning(value: Any) -> bool | str:
    """Validate `search.prune`: the name of a rule, false for none, or true, which is the median rule."""
    name = str(value).strip().lower()
    if name not in _PRUNING:
        hint = did_you_mean(value, _PRUNING)
        raise fault(f"{value!r} is not a way to prune.{hint} Choose race, safe, screen, median or false.")
    return _PRUNING[name]


class SearchSpec(Section):
    method: Annotated[str, one_of("search method", "ga", "pso", "random")] = "ga"
    """ga is a genetic algorithm, and pso a particle swarm. random draws every candidate afresh."""
    space: Annotated[dict[str, Range | list[Any]], Field(min_length=1), _by_key(_gene), _ANY_KEYS]
    """For each dotted key, a list of choices or a range, as in {lags.flow: {low: 1, high: 5}}."""
    optional: Annotated[list[Text], Listed] = Field(default_factory=list)
    """Keys of the space that are single lags, each of which half the candidates do without."""
    population: Annotated[Count, Field(le=10_000)] = 20
    """The candidates in each generation."""
    generations: Annotated[Count, Field(le=10_000)] = 15
    """The number of generations."""
    objective: Objective | None = None
    """The metric to search by. Default: metrics.objective."""
    prune: Annotated[
        bool | str, BeforeValidator(_pruning), Forms(named(RACE, SAFE, SCREEN, "median", True, False), only=True)
    ] = RACE
    """With cv, when a poor candidate is dropped before its last fold. safe suits a small search; false never drops."""
    per_model: bool = True
    """Whether each of the strategy's models has a search and a winner of its own."""
    crossover: Probability = 0.9
    """For ga, the chance that a child has two parents."""
    mutation: Probability | None = None
    """For ga, the chance that each key of a child changes. Default: 1 / keys, but from 0.1 to 0.5."""
    inertia: Probability = 0.6
    """For pso, the share of its speed that a particle keeps."""
    pull: Annotated[Number, Field(gt=0, le=4)] = 1.6
    """For pso, how strongly a particle is drawn to its own best place and to the swarm's."""

    @model_validator(mode="after")
    def _only_lags_are_optional(self) -> Self:
        for key in self.optional:
            if key not in self.space or not re.fullmatch(r"lags\.[^.]+\.[^.]+", key):
                raise fault(f"{key} is no lag of the space. Name keys such as lags.flow.1 or lags.flow.*.", "optional")
        return self

    @property
    def tunes_each_model(self) -> bool:
        """Whether each of the strategy's models is searched apart. A key that all must share rules that out."""
        return self.per_model and not any(under(key, *_WHOLE_FORECASTER) for key in self.space)


class SelectSpec(Section):
    shorthand = "method"

    method: Annotated[str, one_of("selection method", "forward", "ga")] = "forward"
    """forward adds the best input in turn, and ga searches among all subsets with a genetic algorithm."""
    pinned: Annotated[list[Text], Listed] = Field(default_factory=list)
    """The inputs that always stay, such as flow, flow(t-1) or flow.A3."""
    stages: Annotated[Count, Field(le=2)] = 1
    """2 chooses among the raw inputs first, and then among the parts of those that were kept."""
    tolerance: Fraction = 0.005
    """The share by which each input must lower the error to be kept."""
    train_weight: Fraction = 0.0
    """The training error's share in the error that is judged. With ga, the default is 0.75."""
    population: Annotated[Count, Field(ge=2, le=10_000)] = 20
    """For ga, the candidates in each generation."""
    generations: Annotated[Count, Field(le=10_000)] = 20
    """For ga, the number of generations."""
    crossover: Probability = 0.75
    """For ga, the chance that a child has two parents."""
    mutation: Probability = 0.08
    """For ga, the chance that each input of a child is switched on or off."""

    @classmethod
    def prepare(cls, value: dict[str, Any]) -> dict[str, Any]:
        """Fill in the GA's `train_weight`, which is Ajichai's: 0.75 of the training error, 0.25 of validation's."""
        return {"train_weight": 0.75, **value} if str(value.get("method")).lower() == "ga" else value
