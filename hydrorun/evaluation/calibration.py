"""An experiment's uncertainty: which samples it is set on, and the distribution that it gives each scored forecast."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hydrorun.core.arrays import Array, Mask
from hydrorun.core.errors import SpecError
from hydrorun.core.wording import counted
from hydrorun.evaluation.samples import UsableSamples
from hydrorun.evaluation.tables import PhaseForecasts
from hydrorun.features.weather import for_calibration
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.forecasts import Forecasts, spread_over
from hydrorun.forecasting.part import Part
from hydrorun.forecasting.uncertainty.base import TrackRecord, Uncertainty
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from hydrorun.forecasting.uncertainty.distribution import PROBABILITIES, Distribution
from hydrorun.forecasting.uncertainty.error_model import ErrorModel
from hydrorun.forecasting.uncertainty.intervals import Intervals, fewest_samples
from hydrorun.forecasting.uncertainty.network import own_uncertainty
from hydrorun.spec.experiment import percent
from hydrorun.stations.step import DAY, Step

_SHORTEST_WINDOW, _LONGEST_WINDOW = 120, 8760
_MOST_LIVE = 2000
"""How many of the latest training samples a whole-record run decomposes afresh to shape its intervals."""


def require_calibration(samples: UsableSamples) -> None:
    """Raise `SpecError` if the intervals must be set on the validation period, and that is too short."""
    if _own_uncertainty(samples):  # the pretrained network needs no validation period
        return
    spec = samples.view.encoding.spec
    level = max(spec.levels)
    count = min(int(samples.usable_in(samples.split.validation, each).sum()) for each in spec.horizons)
    if count < fewest_samples(level):
        raise SpecError(
            "intervals" if spec.intervals else "thresholds",  # which imply an interval
            f"a {percent(level)}% interval is set on the validation period, which gives {counted(count, 'sample')} "
            f"where {fewest_samples(level)} are needed. Raise split.validation, or remove this key.",
        )


def calibrate(samples: UsableSamples, part: Part, forecasts: Forecasts) -> tuple[Uncertainty, TrackRecord]:
    """A part's uncertainty, from the periods before the test; and its track record. `forecasts` has every step's."""
    record = samples.view.record
    if part.spec.look_ahead:  # intervals must not rest on that
        steps = np.arange(max(0, int(samples.split.validation.argmax()) - _MOST_LIVE), len(record))
        forecasts = replace(forecasts, past_only=spread_over(len(record), steps, part.issue(record, steps)))
    uncertainty = _own_uncertainty(samples) or _fit_conformal(samples, part, forecasts.past_only)
    return uncertainty, TrackRecord(Forecaster([part]), record, forecasts)


def scored_distribution(
    phases: Mapping[str, PhaseForecasts], uncertainty: Uncertainty, track_record: TrackRecord
) -> Distribution:
    """With a case for each row of the table of forecasts: by phase, then by horizon, then by issue time."""
    quantiles = {}
    for by_seed in dict.fromkeys(phase.by_seed for phase in phases.values()):
        # The periods of the split share one set of forecasts, which is worked through once.
        sharing = {name: phase.scored for name, phase in phases.items() if phase.by_seed is by_seed}
        scored = by_seed.mean_of_seeds().only(np.any(list(sharing.values()), axis=0))
        every = uncertainty.distribution(scored, track_record).quantiles
        for name, mask in sharing.items():
            column, issue = np.nonzero(mask.T)
            quantiles[name] = every[issue * mask.shape[1] + column]
    return Distribution(PROBABILITIES, np.vstack([quantiles[name] for name in phases]))


def _own_uncertainty(samples: UsableSamples) -> Uncertainty | None:
    """The uncertainty that the experiment's model gives itself, if it gives any."""
    trained_until = samples.view.record.times[samples.split.train][-1]
    return own_uncertainty(samples.view.encoding.spec, trained_until)


def _fit_conformal(samples: UsableSamples, part: Part, past_only: Array) -> ConformalUncertainty:
    """Error models for the forecasts `past_only`, which are (steps, horizons); and with `future`, for those with it."""
    spec = part.spec
    models = _fit_error_models(samples, part, past_only, with_weather=False)
    if not spec.future:
        return ConformalUncertainty(models, {}, spec.intervals)
    record = samples.view.record.first(int(samples.split.test.argmax()))
    steps = np.arange(len(record))
    forecasts = part.issue(record, steps, for_calibration(spec, record, steps, max(spec.horizons)))
    return ConformalUncertainty(models, _fit_error_models(samples, part, forecasts, with_weather=True), spec.intervals)


def _fit_error_models(
    samples: UsableSamples, part: Part, forecasts: Array, with_weather: bool
) -> dict[int, ErrorModel]:
    """By horizon: each is shaped on the training period's `forecasts`, and scaled on the validation period's."""
    spec, split, record = part.spec, samples.split, samples.view.record
    before_test = record.observed[record.target][: int(split.test.argmax())]

    def cases(steps: Mask, values: Array, horizon: int) -> Cases:
        issues = np.flatnonzero(samples.usable_in(steps, horizon))
        return Cases(before_test, issues, values[issues], horizon).verifiable()

    models = {}
    for horizon, values in zip(spec.horizons, forecasts.T, strict=True):
        shaping, held_out = cases(split.train, values, horizon), cases(split.validation, values, horizon)
        if with_weather and len(held_out.issues) < fewest_samples(max(spec.levels)):
            raise SpecError(
                "future",
                f"gaps in these columns leave {counted(len(held_out.issues), 'sample')} of the validation period "
                "to set intervals on. Raise split.validation, or name other columns.",
            )
        intervals = replace(
            Intervals.fit(shaping, held_out, part.encoding.has_root_errors),
            since=record.times[int(split.validation.argmax())].isoformat(),
            window=_steps_in_a_year(record.step),
            by_count=with_weather,
        )
        models[horizon] = ErrorModel.around(intervals, shaping, held_out)
    return models


def _steps_in_a_year(step: Step) -> int:
    """For how many steps an error stays recent: a year's, but neither too few to set a bound on nor too many."""
    return int(np.clip(12 if step.months else 365 * DAY // step.size, _SHORTEST_WINDOW, _LONGEST_WINDOW))
