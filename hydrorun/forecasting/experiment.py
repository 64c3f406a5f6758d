"""One experiment: a spec and a record in, scored forecasts out."""

import time
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.features.arrays import Mask
from hydrorun.features.encoding import columns_of
from hydrorun.forecasting import baselines, tables
from hydrorun.forecasting.checks import check_training_data, doubts
from hydrorun.forecasting.forecaster import Forecaster, training_view
from hydrorun.forecasting.outcome import Outcome
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.samples import Tally
from hydrorun.forecasting.settle import settle
from hydrorun.forecasting.splits import issues_for, split_record
from hydrorun.forecasting.stage import label
from hydrorun.models.device import computing, find_device
from hydrorun.spec.experiment import Spec
from hydrorun.stations.gaps import describe_gaps
from hydrorun.stations.record import Record


class Experiment:
    """Making one checks that the spec suits the record; `run` trains and scores."""

    def __init__(self, spec: Spec, record: Record, progress: Progress | None = None) -> None:
        self.record = record
        self.progress = progress or Progress()
        self.notes: list[str] = []
        self.device = find_device(spec.device)
        self.split = split_record(spec.split, record)
        self.spec, notes = settle(spec, record, self.split)
        check_training_data(self.spec, record, self.split)
        with computing():
            self.view = training_view(self.spec, record, self.split)
            self.tally = Tally.of(self.view, self.split)
        self.tally.require_enough()
        self._note(*notes, *(describe_gaps(record, name) for name in columns_of(self.spec)), self.tally.recovery())
        if self.spec.optimizer and self.spec.optimizer.patience and not self.split.validation.any():
            self._note("There is no validation period, so training does not stop early.")

    def _note(self, *notes: str | None) -> None:
        for note in filter(None, notes):
            self.notes.append(note)
            self.progress.note(note)

    def run(self) -> Outcome:
        started = time.perf_counter()
        with computing():
            forecaster = Forecaster.fit(self.view, self.split, self.device, self.progress)
            trained = time.perf_counter()
            forecasts, used = self._forecasts(forecaster)
            decomposed = tables.component_table(self.view, self.split.test & self.tally.ready)
        self._note(*doubts(self.view, forecasts))
        frames = {
            "metrics": tables.metric_table(forecasts, self.spec.metrics.peak_threshold),
            "forecasts": forecasts,
            "history": tables.history_table(forecaster.stages),
            "series": tables.series_table(self.spec, self.record),
        }
        facts = self._facts(forecaster, used)
        if decomposed:
            column, frames["components"] = decomposed
            facts["decomposed"] = asdict(self.record.columns[column])
        facts["timings"] = {"train": trained - started, "score": time.perf_counter() - trained}
        description, arrays = forecaster.export()
        columns = [asdict(self.record.columns[name]) for name in columns_of(self.spec)]
        description |= {"step": str(self.record.step), "columns": columns}
        return Outcome(self.spec, self.record.sources, facts, frames, description, arrays)

    def _forecasts(self, forecaster: Forecaster) -> tuple[pd.DataFrame, Mask]:
        """The forecast table, and which pairs of issue time and horizon are in it."""
        spec, record, split = self.spec, self.record, self.split
        model = forecaster.forecast(self.view)
        others = {
            "persistence": baselines.persistence(spec, record),
            "climatology": baselines.climatology(spec, record, split),
            "linear": baselines.linear(spec, record, split, self.device),
        }
        usable = np.column_stack([self.tally.usable(horizon) for horizon in spec.horizons])
        usable &= np.isfinite([model, *others.values()]).all(axis=0)
        used = {
            phase: usable & np.column_stack([issues_for(steps, horizon) for horizon in spec.horizons])
            for phase, steps in split.phases.items()
        }
        parts = [tables.forecast_table(spec, record, phase, rows, model, others) for phase, rows in used.items()]
        if spec.look_ahead:
            issues = np.flatnonzero(used["test"].any(axis=1))
            live = np.full_like(model, np.nan)
            live[issues] = forecaster.issue(record, issues)
            parts.append(tables.forecast_table(spec, record, "live", used["test"], live, others))
        return pd.concat(parts, ignore_index=True), np.asarray(np.any(list(used.values()), axis=0))

    def _facts(self, forecaster: Forecaster, used: Mask) -> dict[str, Any]:
        spec, record = self.spec, self.record
        rain = tables.rain_column(spec, record)
        dropped = {str(h): self.tally.dropped(h, used[:, i]) for i, h in enumerate(spec.horizons)}
        return {
            "look_ahead": spec.look_ahead,
            "seed": spec.seed,
            "device": str(self.device),
            "model": spec.model.describe(),
            "step": str(record.step),
            "utc_offset": record.utc_offset,
            "target": asdict(record.columns[record.target]),
            "rain": asdict(record.columns[rain]) if rain else None,
            "inputs": len(self.view.encoding.names),
            "periods": {
                phase: [time.isoformat() for time in record.times[steps][[0, -1]]]
                for phase, steps in self.split.phases.items()
            },
            "samples_dropped": dropped,
            "training": [
                {"model": label(stage.horizons), "weights": stage.model.size, "epochs": len(history.epochs)}
                | {"kept": history.kept, "stop": history.stop}
                for stage in forecaster.stages
                if (history := stage.history)
            ],
            "notes": self.notes,
        }
