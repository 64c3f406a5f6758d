"""The distribution of a forecast that is being issued."""

from dataclasses import replace

import numpy as np

from hydrorun.features.arrays import Array, Index, Mask
from hydrorun.features.weather import Weather, as_issued, only_with_weather
from hydrorun.forecasting.run_forecaster import RunForecaster
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import Distribution, probabilities_for
from hydrorun.forecasting.uncertainty.error_model import ErrorModel, ErrorModels
from hydrorun.forecasting.uncertainty.intervals import Intervals, fewest_samples
from hydrorun.forecasting.uncertainty.network import WINDOW, network_distribution, stretches
from hydrorun.operation.outages import Outage, outage_cases, simulate
from hydrorun.spec.pretraining import PROBABILITIES
from hydrorun.stations.record import Record

_LEAST_HINDCAST = 40
_LEAST_ALIKE = 60


def hindcasts(forecaster: RunForecaster, errors: ErrorModels, record: Record) -> dict[bool, Array]:
    """The recent forecasts made again, without weather and with it: (steps, horizons), NaN for earlier steps."""
    spec, leads = forecaster.spec, max(forecaster.horizons)
    count = max([_LEAST_HINDCAST, *(model.intervals.window for model in errors.values())]) + leads + 1
    steps = np.arange(len(record))
    result = {False: np.full((len(record), len(forecaster.horizons)), np.nan)}
    result[False][-count:] = forecaster.issue(record, steps[-count:])
    if spec.future:
        result[True] = np.full_like(result[False], np.nan)
        first = as_issued(spec, record, steps, 1)
        steps = steps[np.isfinite(np.hstack(list(first.values()))).all(axis=1)]
        if len(steps):
            result[True][steps] = forecaster.issue(record, steps, as_issued(spec, record, steps, leads))
    return result


def ordinary_distribution(
    forecaster: RunForecaster,
    errors: ErrorModels,
    record: Record,
    values: Array,
    with_weather: Mask,
    earlier: dict[bool, Array],
) -> Distribution:
    """For the forecasts `values` from the record's last step, with a case for each horizon."""
    rows, issue = [], np.array([len(record) - 1])
    for i, horizon in enumerate(forecaster.horizons):
        model = errors[horizon, bool(with_weather[i])]
        cases = Cases(record.observed[record.target], issue, values[[i]], horizon)
        recent = model.recent_cases(record, earlier[bool(with_weather[i])][:, i], horizon)
        rows.append(model.distribution(cases, recent))
    return Distribution(rows[0].probabilities, np.vstack([row.quantiles for row in rows]))


def pretrained_distributions(
    forecaster: RunForecaster, record: Record, issues: Index, values: Array, weather: Weather | None, first: int
) -> list[Distribution]:
    """The pretrained network's own for its forecasts `values`, by horizon. It was tuned on no step from `first` on."""
    spec, horizons, series = forecaster.spec, forecaster.horizons, record.observed[record.target]
    past = _past_quantiles(forecaster, record, int(issues.min()), weather is not None, first)
    is_known = weather is None and issues.min() >= first
    quantiles = past[issues] if is_known else forecaster.quantiles(record, issues, weather)
    result = []
    for i, horizon in enumerate(horizons):
        cases, stretch = Cases(series, issues, values[:, i], horizon), stretches(past[:, i], series, horizon)
        result.append(network_distribution(cases, quantiles[:, i], stretch[issues], spec.levels))
    return result


def _past_quantiles(forecaster: RunForecaster, record: Record, issue: int, with_weather: bool, first: int) -> Array:
    """(steps, horizons, probabilities), from as far back as the stretch at `issue` reads, but not before `first`."""
    spec, horizons, series = forecaster.spec, forecaster.horizons, record.observed[record.target]
    past = np.full((len(record), len(horizons), len(PROBABILITIES)), np.nan)
    first, end, back = min(first, len(record) - 1), len(record), WINDOW + max(horizons)
    known = np.arange(max(0, issue + 1 - max(horizons)))
    was_observed = np.isfinite(series[known[:, None] + horizons])
    while end > first:
        steps = np.arange(max(first, issue - back), end)
        archived = as_issued(spec, record, steps, max(horizons)) if with_weather else None
        found = forecaster.quantiles(record, steps, archived)
        past[steps] = found if archived is None else only_with_weather(found, archived, horizons)
        if (was_observed & np.isfinite(past[known, :, 0])).sum(axis=0).min() >= WINDOW:
            break
        end, back = steps[0], 2 * back
    return past


def pretrained_distribution(
    forecaster: RunForecaster, record: Record, values: Array, with_weather: Mask, weather: Weather, first: int
) -> Distribution:
    """For the forecasts `values` from the record's last step, with a case for each horizon."""
    issue = np.array([len(record) - 1])
    by_kind = {
        kind: pretrained_distributions(forecaster, record, issue, values[None], weather if kind else None, first)
        for kind in set(with_weather.tolist())
    }
    rows = [by_kind[kind][i] for i, kind in enumerate(with_weather.tolist())]
    return Distribution(rows[0].probabilities, np.vstack([row.quantiles for row in rows]))


def outage_distribution(
    forecaster: RunForecaster,
    like: ErrorModel,
    treated: Record,
    values: Array,
    with_weather: Mask,
    outage: Outage,
    history: tuple[Record, int],
) -> Distribution:
    """The same after an outage, at the levels of the error model `like`; NaN where too few could be simulated.

    `history` is a record that ends by the issue time, and its first step outside training.
    """
    simulated = {kind: simulate(forecaster, *history, outage, kind) for kind in set(with_weather.tolist())}
    probabilities, issue = probabilities_for(like.levels), np.array([len(treated) - 1])
    quantiles = np.full((len(values), len(probabilities)), np.nan)
    for i, horizon in enumerate(forecaster.horizons):
        past = simulated[bool(with_weather[i])].get(horizon)
        if past and len(past.issues) >= fewest_samples(max(like.levels)):
            now = outage_cases(treated, issue, values[[i]], horizon, outage, treated.observed[treated.target])
            usual, alike = (_fitted(like, past, held_out).distribution(now) for held_out in (past, _as_wet(past, now)))
            quantiles[i] = alike.no_narrower_than(usual).quantiles[0]
    return Distribution(probabilities, quantiles)


def _fitted(like: ErrorModel, shaping: Cases, held_out: Cases) -> ErrorModel:
    intervals = Intervals.fit(like.levels, shaping, held_out, like.intervals.root)
    return replace(ErrorModel.around(intervals, shaping, shaping), seen=like.seen)


def _as_wet(past: Cases, now: Cases) -> Cases:
    """The tenth of the outages nearest this one in rain, or else in rise, so that the share holds in storms too."""
    assert past.signs is not None
    assert now.signs is not None
    distances = np.abs(past.signs[:, -1] - now.signs[0, -1])
    count = min(len(distances), max(_LEAST_ALIKE, len(distances) // 10))
    return past.where(distances <= np.sort(distances)[count - 1])
