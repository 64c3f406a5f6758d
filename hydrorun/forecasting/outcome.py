"""What an experiment produces, as plain values that can be stored without torch."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrorun.features.arrays import State
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Source

BASELINES = ("persistence", "climatology", "linear")


def label(horizons: list[int]) -> str:
    return f"t+{horizons[0]}" + (f"..{horizons[-1]}" if len(horizons) > 1 else "")


@dataclass(frozen=True, eq=False)
class Outcome:
    spec: Spec
    sources: tuple[Source, ...]
    facts: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    model: dict[str, Any]
    arrays: State
    rules: list[dict[str, Any]]
    config: dict[str, Any] | None = None
    """What repeats the run, when that is not `spec` but the search that found it."""
