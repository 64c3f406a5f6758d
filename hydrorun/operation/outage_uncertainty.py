"""How far off a forecast may be after an outage: found by treating the past alike, where the truth is known."""

from dataclasses import dataclass, replace

import numpy as np

from hydrorun.core.arrays import Index, at
from hydrorun.features.weather import for_calibration, rows_of
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.uncertainty.base import Batch, TrackRecord, Uncertainty
from hydrorun.forecasting.uncertainty.cases import LATEST_STEPS, Cases, latest_values
from hydrorun.forecasting.uncertainty.distribution import PROBABILITIES, Distribution
from hydrorun.forecasting.uncertainty.error_model import ErrorModel
from hydrorun.forecasting.uncertainty.intervals import Intervals, fewest_samples
from hydrorun.operation.outages import Outage, bridge
from hydrorun.spec.experiment import USUAL_LEVEL
from hydrorun.stations.processing.gaps import fill
from hydrorun.stations.record import Record

_BETWEEN_OUTAGES = 12
"""Simulated outages in one pass lie so many steps apart, which is enough for them not to matter to each other."""
_MOST_PASSES = 24
_MOST_SIMULATED = 10_000
"""Outages are simulated in at most so many of the latest steps."""
_LEAST_ALIKE = 60


@dataclass(frozen=True, eq=False)
class OutageUncertainty(Uncertainty):
    """For forecasts from a record in which the `outage` has been bridged or filled. NaN if too few can be simulated."""

    outage: Outage
    usual: ErrorModel
    """One of the forecaster's ordinary error models, for its scale and the range that it has seen."""
    history: Record
    """The record in which outages are simulated. It ends by the issue time."""
    first_untrained: int
    """The first step of the `history` whose forecasts the model was not trained on."""

    def distributions_of(self, batch: Batch, track_record: TrackRecord) -> list[Distribution]:
        simulated = self.simulate(track_record.forecaster, batch.with_weather)
        return [
            self._distribution(_with_signs(cases, track_record.record, self.outage), simulated.get(cases.horizon))
            for cases in batch.by_horizon
        ]

    def simulate(self, forecaster: Forecaster, with_weather: bool) -> dict[int, Cases]:
        """By horizon, the history's forecasts outside training, each after the same outage and the same treatment."""
        record, outage, horizons = self.history, self.outage, forecaster.horizons
        first = max(self.first_untrained, len(record) - _MOST_SIMULATED, outage.span + horizons[0])
        steps, series = np.arange(first, len(record)), record.observed[record.target]
        weather = for_calibration(forecaster.spec, record, steps, max(horizons)) if with_weather else None
        apart = outage.span + _BETWEEN_OUTAGES
        passes: dict[int, list[Cases]] = {}
        for start in np.unique(np.linspace(0, apart - 1, _MOST_PASSES).astype(np.int64)):
            rows = np.arange(start, len(steps), apart)
            if not len(rows):
                continue
            issues = steps[rows]
            treated = bridge(forecaster, _filled(record, issues, outage), issues, outage.bridged)
            forecasts = forecaster.issue(treated, issues, rows_of(weather, rows))
            for horizon, values in zip(horizons, forecasts.T, strict=True):
                cases = Cases(series, issues, values, horizon)
                passes.setdefault(horizon, []).append(_with_signs(cases, treated, outage))
        return {horizon: Cases.joined(each).verifiable() for horizon, each in passes.items()}

    def _distribution(self, now: Cases, simulated: Cases | None) -> Distribution:
        """For one case: the wider of what all the simulated outages give, and what those most like it give."""
        if simulated is None or len(simulated.issues) < fewest_samples(USUAL_LEVEL):
            return Distribution(PROBABILITIES, np.full((1, len(PROBABILITIES)), np.nan))
        by_all = self._error_model(simulated, held_out=simulated).distribution(now)
        by_alike = self._error_model(simulated, held_out=_as_wet(simulated, now)).distribution(now)
        return by_alike.no_narrower_than(by_all)

    def _error_model(self, simulated: Cases, held_out: Cases) -> ErrorModel:
        """Shaped on all the simulated outages, with bounds that hold their share of those `held_out`."""
        intervals = Intervals.fit(simulated, held_out, self.usual.intervals.root)
        return replace(ErrorModel.around(intervals, simulated, simulated), seen=self.usual.seen)


def _with_signs(cases: Cases, treated: Record, outage: Outage) -> Cases:
    """Cases that were forecast from a bridged or filled record, with what stood in for their latest values.

    They gain further signs of uncertainty: how far the stand-ins rose, and any rain that fell meanwhile.
    """
    target = treated.inputs(treated.target)
    steps = cases.issues[:, None] - np.arange(max(outage.span, LATEST_STEPS) + 1)
    assumed = at(target, steps)
    rise = np.fmax.reduce(assumed, axis=1) - assumed[:, outage.span]
    signs = [np.sqrt(rise)]
    if totals := sorted(name for name in treated.observed if treated.columns[name].total and name != treated.target):
        fallen = [at(treated.inputs(name), steps[:, : outage.span + 1]) for name in totals]
        rain = np.nansum(fallen, axis=(0, 2)).clip(min=0)
        signs += [rain, np.sqrt(rain)]
    return replace(cases, assumed=latest_values(target, cases.issues), signs=np.column_stack(signs))


def _as_wet(simulated: Cases, now: Cases) -> Cases:
    """The tenth of the simulated outages nearest `now` in rain, or else in rise, so that intervals hold in storms."""
    assert simulated.signs is not None
    assert now.signs is not None
    distances = np.abs(simulated.signs[:, -1] - now.signs[0, -1])
    count = min(len(distances), max(_LEAST_ALIKE, len(distances) // 10))
    return simulated.where(distances <= np.sort(distances)[count - 1])


def _filled(record: Record, issues: Index, outage: Outage) -> Record:
    """The record as if the outage's filled values had gone missing before each issue time, and been filled.

    The values to bridge stay as they are, until `bridge` replaces each in turn.
    """
    observed = {name: values.copy() for name, values in record.observed.items()}
    inputs = {name: record.inputs(name).copy() for name in record.observed}
    for name, ages in outage.filled.items():
        steps = issues[:, None] - np.array(ages)
        observed[name][steps] = inputs[name][steps] = np.nan
        inputs[name][steps] = fill(inputs[name], len(ages), record.columns[name].total)[steps]
    return replace(record, observed=observed, filled=inputs)
