"""Error models for a run that has none."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrorun.operation.stored_errors import stored_errors
from tests.forecasting.test_uncertainty_parts import constant_intervals

TIMES = pd.date_range("2001-01-01", periods=202)
PHASES = ["train"] * 30 + ["validation"] * 10 + ["test"] * 80 + ["live"] * 80


def run_of(look_ahead=False, **columns):
    """The flow is 1,000 plus the step's number, and is forecast for the steps from 2 on, two steps ahead."""
    observed = 1000.0 + np.arange(202)
    forecasts = pd.DataFrame(
        {"valid": TIMES[2:], "horizon": 2, "phase": PHASES, "forecast": observed[2:] - 1, **columns}
    )
    series = pd.DataFrame({"time": TIMES, "observed": observed})
    return SimpleNamespace(series=series, forecasts=forecasts, look_ahead=look_ahead, config={"horizons": [2]})


def summary(model):
    """How many analogues it has, and the first and last step that they forecast."""
    return len(model.analogues.errors), *(model.seen - 1000).tolist()


@pytest.mark.parametrize(
    ("look_ahead", "has_intervals", "until", "expected"),
    [
        (False, False, 50, (49, 2, 50)),
        (False, False, 49, None),
        (False, False, 201, (120, 2, 121)),
        (True, False, 140, (38, 122, 140)),
        (True, False, 139, None),
        (False, True, 0, (40, 2, 41)),
        (True, True, 140, (38, 122, 140)),
        (True, True, 139, (20, 32, 41)),
    ],
)
def test_it_takes_the_honest_forecasts_that_were_due_if_they_are_19(look_ahead, has_intervals, until, expected):
    intervals = {2: constant_intervals()} if has_intervals else {}
    uncertainty = stored_errors(run_of(look_ahead), intervals, TIMES[until], root=False)
    assert (uncertainty and summary(uncertainty.past_only[2])) == expected
    if uncertainty:
        assert (uncertainty.past_only[2].intervals == constant_intervals(), uncertainty.with_weather) == (
            has_intervals,
            {},
        )


def test_a_run_of_format_1_keeps_its_levels_and_gets_the_factors_that_its_distribution_needs():
    run = run_of()
    run.config["intervals"] = [0.5]
    stored = constant_intervals(factors={"lower50": [1.0, 1.0], "upper50": [1.0, 1.0]})
    uncertainty = stored_errors(run, {2: stored}, TIMES[-1], root=False)
    assert (uncertainty.levels, list(uncertainty.nearest.intervals.factors)) == ([0.5], ["lower90", "upper90"])


@pytest.mark.parametrize(("count", "is_own"), [(57, True), (56, False)])
def test_forecasts_with_weather_get_their_own_errors_once_57_are_known(count, is_own):
    run = run_of(weather=(np.arange(200) >= 120 - count), past_only=1000.0 + np.arange(2, 202) + 5)
    uncertainty = stored_errors(run, {}, TIMES[-1], root=True)
    past_only, with_weather = uncertainty.past_only[2], uncertainty.with_weather[2]
    assert (past_only.analogues.errors < 0).all()
    assert (with_weather.analogues.errors > 0).all() == is_own
    assert (summary(with_weather), with_weather.intervals.root) == ((57, 65, 121) if is_own else (120, 2, 121), True)
