"""`refit`: training again on the whole record, once the scores are in. Nothing is scored with the result."""

import time
from collections.abc import Sequence

import numpy as np

from hydrorun.evaluation.experiment import Experiment
from hydrorun.evaluation.outcome import Outcome
from hydrorun.features.arrays import nested
from hydrorun.forecasting.forecaster import Forecaster, training_view
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.splits import Split
from hydrorun.models.device import computing


def add_refit(outcome: Outcome, experiments: Sequence[Experiment], progress: Progress) -> None:
    """Put each experiment's forecaster, trained again, into the outcome beside the one that was scored."""
    if all(each.spec.is_pretrained and not each.spec.tunes_network for each in experiments):
        return  # nothing was learnt from the record
    started, record = time.perf_counter(), experiments[0].record
    descriptions, earlier = [], None
    progress.begin("Training again on the whole record")
    with computing():
        for i, experiment in enumerate(experiments):
            split = _whole(experiment)
            view = training_view(experiment.spec, record, split)
            forecaster = Forecaster.fit(view, split, experiment.device, Progress(), earlier)
            earlier = forecaster if experiment.spec.strategy == "recurrent" else None
            description, arrays = forecaster.export()
            descriptions.append(description)
            outcome.arrays.update(nested(f"refit{i}", arrays))
    progress.end("done")
    outcome.model["refit"] = {"until": record.times[-1].isoformat(), "parts": descriptions}
    outcome.facts["refit_until"] = record.times[-1].isoformat()
    outcome.facts["timings"]["refit"] = time.perf_counter() - started


def _whole(experiment: Experiment) -> Split:
    """Every step trains, unless the model needs its validation period to know when to stop."""
    nothing = np.zeros(len(experiment.record), dtype=bool)
    stopping = experiment.split.validation if experiment.spec.stops_early else nothing
    return Split(~stopping, stopping, nothing)
