"""What an experiment produces, as plain values that can be stored without torch."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrorun.core.arrays import State
from hydrorun.evaluation.facts import ExperimentFacts
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Source

BASELINES = ("persistence", "climatology", "linear")
PAST_ONLY = "past_only"
"""With `future`, one more baseline: the same spec without weather forecasts."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that goes into a run folder but the plots.

    `facts` becomes run.json, each of `tables` a CSV file, `model` model.json and `arrays` model.safetensors.
    """

    spec: Spec
    sources: tuple[Source, ...]
    facts: ExperimentFacts
    tables: dict[str, pd.DataFrame]
    model: dict[str, Any]
    arrays: State
    rules: list[dict[str, Any]]
    config: dict[str, Any] | None = None
    """What repeats the run, when that is not `spec` but the search that found it."""
    archive: Source | None = None
    """The file of weather forecasts."""
