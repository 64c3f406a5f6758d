"""Where a time lies in the year, the day and the week, as inputs."""

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array
from hydrorun.features.seasons import season_of, seasons_in_a_year
from hydrorun.spec.experiment import Spec
from hydrorun.stations.step import DAY, Step

SECONDS = {"day": DAY, "week": 7 * DAY}


def _cycles(spec: Spec) -> list[str]:
    return ["season", *spec.cycles] if spec.season else spec.cycles


def cycle_names(spec: Spec) -> list[str]:
    return [f"{cycle}.{wave}(t)" for cycle in _cycles(spec) for wave in ("sin", "cos")]


def cycle_inputs(spec: Spec, times: pd.DatetimeIndex, step: Step) -> Array:
    """The sine and cosine of each time's place in each cycle, as (times, inputs) in the order of `cycle_names`."""
    columns = []
    for cycle in _cycles(spec):
        if cycle == "season":
            angle = 2 * np.pi * season_of(times, step) / seasons_in_a_year(step)
        else:
            angle = 2 * np.pi * (Step(1).ticks(times) % SECONDS[cycle]) / SECONDS[cycle]
        columns += [np.sin(angle), np.cos(angle)]
    return np.column_stack(columns)
