"""`refit`: training again on the whole record. Nothing is scored with the result."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import torch

from hydrorun.core.device import computing
from hydrorun.core.progress import Progress
from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.outcome import Outcome
from hydrorun.forecasting.part import Lesson, Part, training_view
from hydrorun.forecasting.splits import Split
from hydrorun.forecasting.storing import Exported, export_refit
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


class Refitted(NamedTuple):
    until: pd.Timestamp
    exported: Exported
    seconds: float

    def add_to(self, outcome: Outcome) -> None:
        """Have it stored beside the forecaster that was scored."""
        outcome.model.update(self.exported.description)
        outcome.arrays.update(self.exported.arrays)
        outcome.facts.refit_until = self.until
        outcome.facts.timings["refit"] = self.seconds


@dataclass(frozen=True, eq=False)
class Refit:
    """The work of refitting. It needs nothing from the scored fit, and so can be done in another process meanwhile."""

    record: Record
    specs_and_splits: list[tuple[Spec, Split]]
    device: torch.device

    @classmethod
    def of(cls, experiments: Sequence[Experiment]) -> Self | None:
        """For a run's experiments. None if they learn nothing from the record."""
        if not any(each.spec.model.needs_samples or each.spec.tunes_network for each in experiments):
            return None
        first = experiments[0]
        return cls(first.record, [(each.spec, _whole_split(each)) for each in experiments], first.device)

    def __call__(self) -> Refitted:
        started, until = time.perf_counter(), self.record.times[-1]
        parts: list[Part] = []
        with computing():
            for spec, split in self.specs_and_splits:
                lesson = Lesson(training_view(spec, self.record, split), split, before=parts)
                parts.append(Part.fit(lesson, self.device, Progress()))
        return Refitted(until, export_refit(parts, until), time.perf_counter() - started)


def _whole_split(experiment: Experiment) -> Split:
    """The split in which every step trains, unless the model needs its validation period to know when to stop."""
    nothing = np.zeros(len(experiment.record), dtype=bool)
    validation = experiment.split.validation if experiment.spec.stops_early else nothing
    return Split(~validation, validation, nothing)
