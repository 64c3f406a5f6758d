"""How well the intervals and the chances did: intervals.csv and chances.csv."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array
from hydrorun.evaluation.tables import phases_and_horizons
from hydrorun.forecasting.uncertainty.distribution import CHANCE, Distribution
from hydrorun.scoring.chances import alarms, brier, brier_skill, crps
from hydrorun.spec.experiment import Spec, percent
from hydrorun.spec.operation import Threshold

_HIGH_FORECASTS = 0.9
_HIGH_OBSERVATIONS = 0.98
"""The quantiles from which a forecast counts as high, and an observation as a flood."""


def with_bounds_and_chances(forecasts: pd.DataFrame, distribution: Distribution, spec: Spec) -> pd.DataFrame:
    """The table of forecasts with those columns after `forecast`. The distribution has a case for each row."""
    added = pd.DataFrame(distribution.columns(spec.levels, spec.thresholds))
    return pd.concat([forecasts.loc[:, :"forecast"], added, forecasts.loc[:, "persistence":]], axis=1)


def coverage_table(forecasts: pd.DataFrame, distribution: Distribution, levels: Sequence[float]) -> pd.DataFrame:
    """How many observations the intervals hold: of all, of those not dry, and where forecasts or flows are highest."""
    all_scores = crps(distribution.probabilities, distribution.quantiles, forecasts["observed"].to_numpy())
    values = {name: column.to_numpy() for name, column in forecasts.select_dtypes(float).items()}
    rows = []
    for phase, horizon, own in phases_and_horizons(forecasts):
        observed, forecast, mean_crps = values["observed"][own], values["forecast"][own], all_scores[own].mean()
        is_high = forecast >= np.quantile(forecast, _HIGH_FORECASTS)
        is_flood = observed >= np.quantile(observed, _HIGH_OBSERVATIONS)
        naive = np.abs(observed - values["persistence"][own]).mean()
        for level in levels:
            lower, upper = values[f"lower{percent(level)}"][own], values[f"upper{percent(level)}"][own]
            inside = (lower <= observed) & (observed <= upper)
            rows.append(
                {
                    "level": level,
                    "phase": phase,
                    "horizon": horizon,
                    "n": len(observed),
                    "coverage": inside.mean(),
                    "coverage_wet": inside[observed != 0].mean() if observed.any() else np.nan,
                    "coverage_high": inside[is_high].mean(),
                    "width": (upper - lower).mean(),
                    "width_high": (upper - lower)[is_high].mean(),
                    "coverage_observed_floods": inside[is_flood].mean(),
                    "CRPS": mean_crps,
                    "CRPS_skill": 1 - mean_crps / naive if naive else np.nan,
                }
            )
    return pd.DataFrame(rows)


def chance_table(forecasts: pd.DataFrame, thresholds: Mapping[str, Threshold], training: Array) -> pd.DataFrame:
    """How well the chances of passing each threshold did, by phase and horizon.

    Brier skill is over the share of the `training` values that passed the threshold, and over persistence.
    """
    rows = []
    for name, threshold in thresholds.items():
        usual = float(threshold.is_passed_by(training[np.isfinite(training)]).mean())
        for (phase, horizon), group in forecasts.groupby(["phase", "horizon"], sort=False):
            chances, happened = group[CHANCE + name].to_numpy(), threshold.is_passed_by(group["observed"].to_numpy())
            as_now = threshold.is_passed_by(group["persistence"].to_numpy())
            rows.append(
                {
                    "threshold": name,
                    "phase": phase,
                    "horizon": horizon,
                    "n": len(group),
                    "events": int(happened.sum()),
                    **alarms(chances, happened),
                    "Brier": brier(chances, happened),
                    "Brier_skill": brier_skill(chances, usual, happened),
                    "Brier_skill_persistence": brier_skill(chances, as_now, happened),
                }
            )
    return pd.DataFrame(rows)
