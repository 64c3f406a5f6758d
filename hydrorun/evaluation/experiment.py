"""One experiment: a spec and a record in, scored forecasts out."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Mask
from hydrorun.core.device import computing, find_device
from hydrorun.core.progress import Progress
from hydrorun.evaluation import baselines, calibration, tables
from hydrorun.evaluation.checks import check_training_data, forecast_warnings, input_warnings, negative_warnings
from hydrorun.evaluation.facts import ExperimentFacts, Period
from hydrorun.evaluation.fuzzy_rules import describe_rules
from hydrorun.evaluation.outcome import PAST_ONLY, Outcome
from hydrorun.evaluation.samples import UsableSamples
from hydrorun.evaluation.tables import PhaseForecasts
from hydrorun.evaluation.uncertainty_tables import chance_table, coverage_table, with_bounds_and_chances
from hydrorun.features.inputs import columns_of, count_inputs
from hydrorun.features.views import View, view_of
from hydrorun.features.weather import as_issued, as_observed, rows_of
from hydrorun.forecasting.forecasts import Forecasts, spread_over
from hydrorun.forecasting.part import Lesson, Part, training_view
from hydrorun.forecasting.resolving.resolve import resolve_spec
from hydrorun.forecasting.splits import Split, issues_for, split_record
from hydrorun.forecasting.storing import export_part
from hydrorun.forecasting.uncertainty.distribution import Distribution
from hydrorun.models.registry import create_model
from hydrorun.scoring.metrics import Sample
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.spec.experiment import Spec
from hydrorun.stations.processing.gaps import describe_gaps
from hydrorun.stations.record import Record
from hydrorun.stations.roles import shown_rain

Phases = dict[str, PhaseForecasts]


class Experiment:
    """Making one resolves the spec and checks that it suits the record; `run` trains, scores and gives an `Outcome`.

    With a `split`, it is one fold of a cross-validation, and has neither intervals nor notes.
    """

    def __init__(
        self, spec: Spec, record: Record, progress: Progress | None = None, split: Split | None = None
    ) -> None:
        is_fold = split is not None
        self.record = record
        self.progress = progress or Progress()
        self.notes: list[str] = []
        self.training_seconds = 0.0
        self.device = find_device(spec.device_for_the_work)
        self.split = split or split_record(spec.split, record)
        self.spec, notes = resolve_spec(spec, record, self.split)
        if is_fold and self.spec.future and not self._has_weather_forecasts(self.split.test):
            self.spec = self.spec.model_copy(update={"future": None})  # this fold would not use those models
        # A model checks its size when it is made, and allocates nothing until it is fitted.
        create_model(self.spec.model, count_inputs(self.spec), 1)
        check_training_data(self.spec, record, self.split)
        with computing():
            self.view = training_view(self.spec, record, self.split)
            self.samples = UsableSamples.of(self.view, self.split)
        self.samples.require_enough()
        self.has_intervals = bool(spec.levels) and not is_fold
        if self.has_intervals:
            calibration.require_calibration(self.samples)
        if not is_fold:
            self._note(*notes, *self._notes_on_the_data())

    def _has_weather_forecasts(self, steps: Mask) -> bool:
        """Whether the archive has a weather forecast for any of these steps."""
        weather = as_issued(self.spec, self.record, np.flatnonzero(issues_for(steps, 1)), 1)
        return any(np.isfinite(values).any() for values in weather.values())

    def _notes_on_the_data(self) -> Iterator[str | None]:
        """What the user should know before training starts. None stands for a check that found nothing."""
        for column in columns_of(self.spec):
            yield describe_gaps(self.record, column)
        yield self.samples.recovery()
        yield from input_warnings(self.spec, self.record, self.split)
        yield from negative_warnings(self.view)
        if self.samples.uncommon:
            yield (
                f"{self.samples.uncommon:,} test forecasts are left unscored, as other candidates could not make them. "
                "To score them, fit the spec without metrics.common."
            )
        if self.spec.optimizer and self.spec.optimizer.patience and not self.split.validation.any():
            yield "There is no validation period, so training does not stop early."

    def _note(self, *notes: str | None) -> None:
        """Tell the user now, and keep each note for the run's page."""
        for note in filter(None, notes):
            self.notes.append(note)
            self.progress.note(note)

    def train(self) -> Part:
        return train_together([self], before=[[]])[0]

    def metric_samples(self, part: Part, phases: Sequence[str]) -> dict[str, list[Sample]]:
        """What a metric needs for each horizon in each of `phases`, without the cost of a whole run."""
        spec, record = self.spec, self.record
        with computing():
            forecasts = self._forecasts_by_seed(part, self.view).mean_of_seeds().values
        result: dict[str, list[Sample]] = {phase: [] for phase in phases}
        for phase, (i, horizon) in product(phases, enumerate(spec.horizons)):
            usable = self.samples.usable_in(self.split.phases[phase], horizon)
            issues = np.flatnonzero(usable & np.isfinite(forecasts[:, i]))
            observed, persistence = (
                record.observed[record.target][issues + horizon],
                record.inputs(record.target)[issues],
            )
            threshold = spec.metrics.peak_threshold
            if threshold is None:
                threshold = peak_threshold(observed, record.times[issues + horizon].year.to_numpy())
            result[phase].append(Sample(observed, forecasts[issues, i], persistence, threshold))
        return result

    def test_metrics(self, part: Part) -> pd.DataFrame:
        """The rows of metrics.csv for the phases `test` and `live`. No other period is forecast."""
        issues = np.flatnonzero(issues_for(self.split.test, min(self.spec.horizons)))
        with computing():
            by_seed = self._forecasts_by_seed(part, view_of(part.encoding, self.record, issues))
            others = self._baselines()
            phases = self._phases(part, by_seed, others)
        tested = {name: phase for name, phase in phases.items() if name in ("test", "live")}
        return tables.metric_table(self._forecast_table(tested, others), self.spec.metrics.peak_threshold)

    def run(self, part: Part | None = None) -> Outcome:
        """Score a trained `part` in every phase, beside the baselines. Without one, it is trained first."""
        spec, record, threshold = self.spec, self.record, self.spec.metrics.peak_threshold
        part = part or self.train()
        started = time.perf_counter()
        with computing():
            by_seed, others = self._forecasts_by_seed(part, self.view), self._baselines()
            if spec.future:
                others[PAST_ONLY] = by_seed.past_only.mean(axis=0)
            phases = self._phases(part, by_seed, others)
            decomposed = tables.component_table(self.view, self.split.test & self.samples.ready)
            rules = describe_rules(part.encoding, record, part.models_of(spec.seed, self.view))

        forecasts = self._forecast_table(phases, others)
        self._note(*forecast_warnings(self.view, forecasts, rules))
        frames = {
            "metrics": tables.metric_table(forecasts, threshold),
            "forecasts": forecasts,
            "history": tables.history_table(part),
            "series": tables.series_table(spec, record),
        }
        uncertainty = None
        if self.has_intervals:
            with computing():
                uncertainty, track_record = calibration.calibrate(self.samples, part, by_seed.mean_of_seeds())
                distribution = calibration.scored_distribution(phases, uncertainty, track_record)
                frames |= self._uncertainty_tables(forecasts, distribution)
        if spec.ensemble > 1:
            frames["members"] = tables.member_table(self._tables_by_seed(phases, others), threshold)

        facts = self._facts(part, phases, rule_bases=len(rules))
        if decomposed:
            column, frames["components"] = decomposed
            facts.decomposed = record.columns[column]
        facts.timings = {"train": self.training_seconds, "score": time.perf_counter() - started}
        description, arrays = export_part(part, uncertainty, record)
        archive = record.weather[0].source if spec.future and record.weather else None
        return Outcome(spec, record.sources, facts, frames, description, arrays, rules, archive=archive)

    def _forecasts_by_seed(self, part: Part, view: View) -> Forecasts:
        """Each seed's forecasts, with the weather forecasts that were at hand. They are NaN outside the view."""
        weather = None
        if self.spec.future:
            weather = as_issued(self.spec, self.record, view.issues, max(self.spec.horizons))
        return part.forecasts_by_seed(view, weather).at_every_step(len(self.record))

    def _baselines(self) -> dict[str, Array]:
        """Each baseline's forecasts, as (steps, horizons)."""
        return {
            "persistence": baselines.persistence(self.spec, self.record),
            "climatology": baselines.climatology(self.spec, self.record, self.split),
            "linear": baselines.linear(self.spec, self.record, self.split, self.device),
        }

    def _phases(self, part: Part, by_seed: Forecasts, others: Mapping[str, Array]) -> Phases:
        """The forecasts of each phase. Only those that the model and all the `others` could make are scored.

        The phases `live` and `perfect` forecast the test period's samples again, in other ways.
        """
        spec, record, horizons = self.spec, self.record, self.spec.horizons
        usable = np.column_stack([self.samples.usable(horizon) for horizon in horizons])
        usable &= np.isfinite([by_seed.past_only.mean(axis=0), *others.values()]).all(axis=0)
        phases = {}
        for phase, steps in self.split.phases.items():
            in_phase = np.column_stack([issues_for(steps, horizon) for horizon in horizons])
            phases[phase] = PhaseForecasts(usable & in_phase, by_seed)

        tested = phases["test"].scored
        issues = np.flatnonzero(tested.any(axis=1))
        if spec.look_ahead:
            live = part.forecasts_by_seed(part.live_view(record, issues), weather=None)
            phases["live"] = PhaseForecasts(tested, live.at_every_step(len(record)))
        if spec.future:
            came = as_observed(spec, record, by_seed.issues, max(horizons))
            perfect = spread_over(
                len(record), issues, part.by_seed(part.live_view(record, issues, rows_of(came, issues)))
            )
            phases["perfect"] = PhaseForecasts(tested, replace(by_seed, with_weather=perfect, weather=came))
        return phases

    def _forecast_table(self, phases: Phases, others: Mapping[str, Array]) -> pd.DataFrame:
        """The rows of forecasts.csv, without any bounds or chances."""
        pieces = [tables.forecast_table(self.spec, self.record, name, each, others) for name, each in phases.items()]
        return pd.concat(pieces, ignore_index=True)

    def _tables_by_seed(self, phases: Phases, others: Mapping[str, Array]) -> Iterator[tuple[int, pd.DataFrame]]:
        """Each seed of the ensemble, with the table of its own forecasts."""
        for place, seed in enumerate(self.spec.seeds):
            own = {name: replace(phase, by_seed=phase.by_seed.of_seed(place)) for name, phase in phases.items()}
            yield seed, self._forecast_table(own, others)

    def _uncertainty_tables(self, forecasts: pd.DataFrame, distribution: Distribution) -> dict[str, pd.DataFrame]:
        """The table of forecasts with its bounds and chances, and the tables that score those."""
        spec, record = self.spec, self.record
        forecasts = with_bounds_and_chances(forecasts, distribution, spec)
        frames = {"forecasts": forecasts, "intervals": coverage_table(forecasts, distribution, spec.levels)}
        if spec.thresholds:
            training = record.observed[record.target][self.split.train]
            frames["chances"] = chance_table(forecasts, spec.thresholds, training)
        return frames

    def _facts(self, part: Part, phases: Phases, rule_bases: int) -> ExperimentFacts:
        spec, record = self.spec, self.record
        scored = np.asarray(np.any([phase.scored for phase in phases.values()], axis=0))
        rain = shown_rain(record, spec.lags)
        return ExperimentFacts(
            look_ahead=spec.look_ahead,
            seed=spec.seed,
            device=str(self.device),
            model=spec.model.describe(),
            step=record.step,
            utc_offset=record.utc_offset,
            target=record.columns[record.target],
            kind=record.kind_of(record.target, self.split.train),
            rain=record.columns[rain] if rain else None,
            inputs=len(self.view.encoding.names),
            periods={phase: Period(*record.times[steps][[0, -1]]) for phase, steps in self.split.phases.items()},
            samples_dropped={each: self.samples.dropped(each, scored[:, i]) for i, each in enumerate(spec.horizons)},
            weights=sum(trained.model.size for _, trained in tables.named_models(part)),
            training=tables.training_facts(part),
            notes=self.notes,
            rule_bases=rule_bases,
        )


def train_together(experiments: Sequence[Experiment], before: Sequence[Sequence[Part]]) -> list[Part]:
    """Train experiments that differ only in their split. `before` has each one's parts for the nearer horizons."""
    started, first = time.perf_counter(), experiments[0]
    lessons = [Lesson(each.view, each.split, parts) for each, parts in zip(experiments, before, strict=True)]
    with computing():
        trained = Part.fit_together(lessons, first.device, first.progress)
    for each in experiments:
        each.training_seconds = (time.perf_counter() - started) / len(experiments)
    return trained
