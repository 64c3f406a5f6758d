"""One experiment: a spec and a record in, scored forecasts out."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.evaluation import baselines, tables
from hydrorun.evaluation.calibration import add_intervals, require_calibration
from hydrorun.evaluation.checks import check_training_data, forecast_warnings
from hydrorun.evaluation.fuzzy_rules import describe_rules
from hydrorun.evaluation.outcome import Outcome
from hydrorun.evaluation.samples import UsableSamples
from hydrorun.features.arrays import Array, Index, Mask
from hydrorun.features.blocks import count_inputs
from hydrorun.features.encoding import View, columns_of
from hydrorun.forecasting.forecaster import Forecaster, training_view
from hydrorun.forecasting.intervals import Intervals, coverage_table
from hydrorun.forecasting.progress import Progress
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.splits import Split, issues_for, split_record
from hydrorun.models.device import computing, find_device
from hydrorun.models.registry import create_model
from hydrorun.scoring.metrics import Sample
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.spec.experiment import Spec
from hydrorun.stations.processing.gaps import describe_gaps
from hydrorun.stations.record import Record

Phases = dict[str, tuple[Mask, Array]]
"""For each phase: which pairs it scores, as (steps, horizons), and the forecasts, as (seeds, steps, horizons)."""


class Experiment:
    """Making one resolves the spec and checks that it suits the record; `run` trains, scores and gives an `Outcome`.

    With a `split`, it is one fold of a cross-validation, and has neither intervals nor notes.
    """

    def __init__(
        self, spec: Spec, record: Record, progress: Progress | None = None, split: Split | None = None
    ) -> None:
        self.record = record
        self.progress = progress or Progress()
        self.notes: list[str] = []
        self.seconds = 0.0
        self.device = find_device(spec.device)
        self.split = split or split_record(spec.split, record)
        self.spec, notes = resolve_spec(spec, record, self.split)
        # A model checks its size when it is made, and allocates nothing until it is fitted.
        create_model(self.spec.model, count_inputs(self.spec), 1)
        check_training_data(self.spec, record, self.split)
        with computing():
            self.view = training_view(self.spec, record, self.split)
            self.samples = UsableSamples.of(self.view, self.split)
        self.samples.require_enough()
        self.has_intervals = bool(spec.intervals) and split is None
        if split is not None:  # a fold needs no intervals, and nobody reads its notes
            return
        if self.has_intervals:
            require_calibration(self.samples)
        self._note(*notes, *(describe_gaps(record, name) for name in columns_of(self.spec)), self.samples.recovery())
        if self.samples.uncommon:
            self._note(
                f"{self.samples.uncommon:,} test forecasts are left unscored, as other candidates could not make them. "
                "To score them, fit the spec without metrics.common."
            )
        if self.spec.optimizer and self.spec.optimizer.patience and not self.split.validation.any():
            self._note("There is no validation period, so training does not stop early.")

    def _note(self, *notes: str | None) -> None:
        for note in filter(None, notes):
            self.notes.append(note)
            self.progress.note(note)

    def train(self, earlier: Forecaster | None = None) -> Forecaster:
        return train_together([self], [earlier])[0]

    def metric_samples(self, forecaster: Forecaster, phases: Sequence[str]) -> dict[str, list[Sample]]:
        """What a metric needs for each horizon in each of `phases`, without the cost of a whole run."""
        spec, record = self.spec, self.record
        with computing():
            forecasts = forecaster.forecast(self.view)
        result: dict[str, list[Sample]] = {phase: [] for phase in phases}
        for phase, (i, horizon) in product(phases, enumerate(spec.horizons)):
            used = self.samples.usable_in(self.split.phases[phase], horizon)
            issues = np.flatnonzero(used & np.isfinite(forecasts[:, i]))
            observed, threshold = record.observed[record.target][issues + horizon], spec.metrics.peak_threshold
            if threshold is None:
                threshold = peak_threshold(observed, record.times[issues + horizon].year.to_numpy())
            result[phase].append(
                Sample(observed, forecasts[issues, i], record.inputs(record.target)[issues], threshold)
            )
        return result

    def test_metrics(self, forecaster: Forecaster) -> pd.DataFrame:
        """The rows of metrics.csv for the phases `test` and `live`. No other period is forecast."""
        issues = np.flatnonzero(issues_for(self.split.test, min(self.spec.horizons)))
        with computing():
            others = self._baselines()
            by_seed = self._forecast_at(forecaster, issues)
            phases = self._phases(forecaster, by_seed, others)
        tested: Phases = {name: phases[name] for name in ("test", "live") if name in phases}
        return tables.metric_table(self._forecast_table(tested, others), self.spec.metrics.peak_threshold)

    def run(self, forecaster: Forecaster | None = None) -> Outcome:
        """Score `forecaster` in every phase beside the baselines. Without one, it is trained first."""
        spec, record, threshold = self.spec, self.record, self.spec.metrics.peak_threshold
        forecaster = forecaster or self.train()
        trained = time.perf_counter()
        with computing():
            others = self._baselines()
            by_seed = forecaster.by_seed(self.view)
            phases = self._phases(forecaster, by_seed, others)
            decomposed = tables.component_table(self.view, self.split.test & self.samples.ready)
            rules = describe_rules(forecaster.encoding, record, forecaster.models_of(spec.seed))

        forecasts = self._forecast_table(phases, others)
        self._note(*forecast_warnings(self.view, forecasts, rules))
        frames = {
            "metrics": tables.metric_table(forecasts, threshold),
            "forecasts": forecasts,
            "history": tables.history_table(forecaster.models),
            "series": tables.series_table(spec, record),
        }
        intervals: dict[int, Intervals] = {}
        if self.has_intervals:
            with computing():
                frames["forecasts"], intervals = add_intervals(forecasts, self.samples, forecaster, by_seed)
            frames["intervals"] = coverage_table(frames["forecasts"], spec.intervals)
        if spec.ensemble > 1:
            frames["members"] = tables.member_table(self._tables_by_seed(phases, others), threshold)
        scored = np.asarray(np.any([used for used, _ in phases.values()], axis=0))
        facts = self._facts(forecaster, scored)
        if decomposed:
            column, frames["components"] = decomposed
            facts["decomposed"] = asdict(record.columns[column])
        facts["rule_bases"] = len(rules)
        facts["timings"] = {"train": self.seconds, "score": time.perf_counter() - trained}
        description, arrays = forecaster.export()
        description |= {
            "spec": spec.plain(),
            "step": str(record.step),
            "intervals": {str(horizon): asdict(each) for horizon, each in intervals.items()},
            "columns": [asdict(record.columns[name]) for name in columns_of(spec)],
        }
        return Outcome(spec, record.sources, facts, frames, description, arrays, rules)

    def _baselines(self) -> dict[str, Array]:
        return {
            "persistence": baselines.persistence(self.spec, self.record),
            "climatology": baselines.climatology(self.spec, self.record, self.split),
            "linear": baselines.linear(self.spec, self.record, self.split, self.device),
        }

    def _forecast_table(self, phases: Phases, others: Mapping[str, Array], seeds: slice = slice(None)) -> pd.DataFrame:
        parts = [
            tables.forecast_table(self.spec, self.record, name, used, by_seed[seeds], others)
            for name, (used, by_seed) in phases.items()
        ]
        return pd.concat(parts, ignore_index=True)

    def _tables_by_seed(self, phases: Phases, others: Mapping[str, Array]) -> Iterator[tuple[int, pd.DataFrame]]:
        for i, seed in enumerate(self.spec.seeds):
            yield seed, self._forecast_table(phases, others, slice(i, i + 1))

    def _forecast_at(self, forecaster: Forecaster, issues: Index, live: bool = False) -> Array:
        """(seeds, steps, horizons), NaN but at these issue times."""
        by_seed = np.full((self.spec.ensemble, len(self.record), len(self.spec.horizons)), np.nan)
        by_seed[:, issues] = forecaster.by_seed(View(forecaster.encoding, self.record, issues, live))
        return by_seed

    def _phases(self, forecaster: Forecaster, by_seed: Array, others: Mapping[str, Array]) -> Phases:
        horizons = self.spec.horizons
        usable = np.column_stack([self.samples.usable(horizon) for horizon in horizons])
        usable &= np.isfinite([by_seed.mean(axis=0), *others.values()]).all(axis=0)
        phases = {}
        for phase, steps in self.split.phases.items():
            in_phase = np.column_stack([issues_for(steps, horizon) for horizon in horizons])
            phases[phase] = usable & in_phase, by_seed
        if self.spec.look_ahead:
            used = phases["test"][0]
            phases["live"] = used, self._forecast_at(forecaster, np.flatnonzero(used.any(axis=1)), live=True)
        return phases

    def _facts(self, forecaster: Forecaster, used: Mask) -> dict[str, Any]:
        spec, record = self.spec, self.record
        rain = tables.rain_column(spec, record)
        dropped = {str(h): self.samples.dropped(h, used[:, i]) for i, h in enumerate(spec.horizons)}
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
            "weights": sum(trained.model.size for trained in forecaster.models),
            "training": [
                {"model": name, "seed": trained.seed, "epochs": len(history.epochs)}
                | {"kept": history.kept, "stop": history.stop, **history.details}
                for name, trained, history in tables.trainings(forecaster.models)
            ],
            "notes": self.notes,
        }


def train_together(experiments: Sequence[Experiment], earlier: Sequence[Forecaster | None]) -> list[Forecaster]:
    """Experiments that differ only in their split, each with its `Forecaster.earlier`, if any."""
    started, first = time.perf_counter(), experiments[0]
    splits = [(each.view, each.split, before) for each, before in zip(experiments, earlier, strict=True)]
    with computing():
        forecasters = Forecaster.fit_together(splits, first.device, first.progress)
    for each in experiments:
        each.seconds = (time.perf_counter() - started) / len(experiments)
    return forecasters
