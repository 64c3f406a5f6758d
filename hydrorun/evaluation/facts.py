"""What an experiment found out about itself, beside its tables. A run stores these in run.json."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator

from hydrorun.stations.columns import Column
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.step import Step

Time = Annotated[
    pd.Timestamp, PlainValidator(lambda time: pd.Timestamp(str(time))), PlainSerializer(lambda time: time.isoformat())
]
StoredStep = Annotated[Step, PlainValidator(lambda step: Step.parse(str(step))), PlainSerializer(str)]


class Period(NamedTuple):
    """The labels of a phase's first and last steps."""

    first: Time
    last: Time


class Dropped(BaseModel):
    """How many issue times gave no sample at one horizon, by cause."""

    warm_up: int
    """The lags and filters reach back before the record."""
    gaps: int
    between_phases: int
    """The steps up to the one that is forecast lie in two periods."""


class TrainingFacts(BaseModel):
    """How one model's training went. Whatever the model chose for itself stands beside these fields."""

    model_config = ConfigDict(extra="allow")

    model: str
    seed: int | None = None
    epochs: int
    kept: int
    """The epoch, from 1, whose weights the model has."""
    stop: str


class Winner(BaseModel):
    """The candidate that a search or a selection chose for one of the strategy's models."""

    params: dict[str, Any]
    score: float
    objective: str


class ExperimentFacts(BaseModel):
    """A field that has a default may be absent from a stored run: it does not apply, or the run is older."""

    look_ahead: bool
    """Whether the scores of every phase but `live` rest on values from after the issue time."""
    seed: int = 0
    device: str = "cpu"
    model: str
    """The model in a few words, for tables."""
    step: StoredStep
    utc_offset: int | None = None
    """The seconds by which the record's clock is ahead of UTC, where the record states that."""
    target: Column
    kind: SeriesKind | None = None
    """The target's kind of series. A run of format 1 states none."""
    rain: Column | None = None
    """The column that plots show as the rain."""
    inputs: int = 0
    periods: dict[str, Period]
    """By phase: train, validation if there is one, and test."""
    samples_dropped: dict[int, Dropped] = Field(default_factory=dict)
    """By horizon."""
    weights: int = 0
    """How many numbers were learnt."""
    training: list[TrainingFacts] = Field(default_factory=list)
    notes: list[str] = Field(default_factory=list)
    decomposed: Column | None = None
    """The column whose parts are in components.csv."""
    rule_bases: int = 0
    """How many fuzzy systems are in rules.json."""
    timings: dict[str, float] = Field(default_factory=dict)
    """The seconds that each task took."""
    refit_until: Time | None = None
    """With `refit`, the last time that the models were trained again on."""
    winners: list[Winner] = Field(default_factory=list)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The facts of several experiments as one run's. What cannot be added up is the first experiment's."""
        update: dict[str, Any] = {
            "look_ahead": any(part.look_ahead for part in parts),
            "samples_dropped": {horizon: lost for part in parts for horizon, lost in part.samples_dropped.items()},
            "weights": sum(part.weights for part in parts),
            "training": [entry for part in parts for entry in part.training],
            "notes": list(dict.fromkeys(note for part in parts for note in part.notes)),
            "rule_bases": sum(part.rule_bases for part in parts),
            "timings": {task: sum(part.timings[task] for part in parts) for task in parts[0].timings},
        }
        if decomposed := [part.decomposed for part in parts if part.decomposed]:
            update["decomposed"] = decomposed[0]
        return parts[0].model_copy(update=update)

    @property
    def trained_until(self) -> pd.Timestamp:
        """The last time of the training period."""
        return self.periods["train"].last

    @property
    def fitted_until(self) -> pd.Timestamp:
        """The last time that had a say in the scored model: that of the validation period, if there is one."""
        return self.periods.get("validation", self.periods["train"]).last

    def plain(self) -> dict[str, Any]:
        """The facts as run.json has them, without those that were never set."""
        return self.model_dump(mode="json", exclude_unset=True)
