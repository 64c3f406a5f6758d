from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrorun.reporting.formats.document import Unsure
from hydrorun.reporting.verdict import SCOPE, outcome, p_text, sentences, verdict, with_scope
from hydrorun.scoring.significance import FEW_FLOODS, FEW_SAMPLES, Difference


@pytest.mark.parametrize(
    ("found", "word"),
    [
        (Difference(-0.5, p=0.049), "beats"),
        (Difference(0.5, p=0.049), "loses"),
        (Difference(-0.5, p=0.051), "unclear"),
        (Difference(0.5, p=0.051), "unclear"),
        (Difference(0.0, p=1), "ties"),
        (Difference(-0.5, obstacle=FEW_FLOODS), "no verdict"),
        (Difference(0.0, obstacle=FEW_SAMPLES), "no verdict"),
    ],
)
def test_a_difference_counts_at_the_5_percent_level(found, word):
    assert outcome(found) == word


def test_p_must_be_below_what_the_confidence_leaves():
    assert outcome(Difference(-1, p=0.249), confidence=0.75) == "beats"
    assert outcome(Difference(-1, p=0.25), confidence=0.75) == "unclear"


def test_holms_adjusted_p_replaces_the_tests_own():
    assert outcome(Difference(-1, p=0.03), p=0.06) == "unclear"
    assert outcome(Difference(-1, p=0.01), p=0.02) == "beats"
    assert outcome(Difference(1, p=0.5), p=0.0) == "loses"


def test_p_has_three_decimals():
    assert [p_text(p) for p in (0.00099, 0.001, 0.0456, 1)] == ["<0.001", "0.001", "0.046", "1.000"]


@pytest.mark.parametrize(
    ("found", "text", "kind", "is_bad"),
    [
        (Difference(-0.5, p=0.01), "A beats b at t+2.", str, False),
        (Difference(0.5, p=0.01), "A loses to b at t+2: its RMSE is higher by 0.5000.", str, True),
        (Difference(0.0, p=1), "A ties with b at t+2.", Unsure, False),
        (
            Difference(-2, p=0.2),
            "A against b is unclear at t+2: its RMSE is lower by 2.000, but that may be luck (p 0.200).",
            Unsure,
            False,
        ),
        (
            Difference(2, obstacle=FEW_SAMPLES),
            "A against b has no verdict at t+2: its RMSE is higher by 2.000, but there are too few samples.",
            Unsure,
            True,
        ),
    ],
)
def test_each_outcome_has_its_sentence_and_a_higher_rmse_is_bad_news(found, text, kind, is_bad):
    ((said, said_bad),) = sentences("A", "b", {2: found})
    assert (said, type(said), said_bad) == (text, kind, is_bad)


def test_one_sentence_covers_the_horizons_that_share_a_verdict_and_names_those_that_are_worse():
    by_horizon = {
        1: Difference(-1, p=0.2),
        2: Difference(4, p=0.2),
        3: Difference(-3, p=0.3),
        4: Difference(5, obstacle=FEW_SAMPLES),
        5: Difference(6, obstacle=FEW_FLOODS),
        6: Difference(-9, p=0.01),
    }
    assert list(sentences("A", "b", by_horizon)) == [
        (
            "A against b is unclear at t+1, t+2 and t+3: its RMSE is higher by 4.000 at t+2, and otherwise lower by up "
            "to 3.000, but that may be luck.",
            True,
        ),
        (
            "A against b has no verdict at t+4 and t+5: its RMSE is higher by up to 6.000, but there are too few "
            "samples or the difference comes from only a few floods.",
            True,
        ),
        ("A beats b at t+6.", False),
    ]


def test_a_reader_is_told_once_what_a_verdict_does_not_cover():
    assert with_scope([("A beats b.", False)]) == [("A beats b.", False), (SCOPE, False)]
    assert with_scope([]) == []


def forecasts(horizon, error, phase="test", look_ahead=False):
    """32 forecasts with a constant error. Persistence is always out by 3, climatology by 4 and the linear by 2."""
    values = {"observed": np.full(32, 10.0), "forecast": 10 + error, "persistence": 13, "climatology": 14, "linear": 12}
    return pd.DataFrame(values | {"phase": phase, "horizon": horizon, "look_ahead": look_ahead})


def verdict_on(*tables, look_ahead=False):
    return verdict(SimpleNamespace(forecasts=pd.concat(tables, ignore_index=True), look_ahead=look_ahead))


def test_the_baselines_that_are_always_beaten_share_the_first_sentence():
    assert verdict_on(forecasts(2, 2.5), forecasts(1, 1)) == [
        ("The model beats persistence and climatology at every horizon.", False),
        ("The model beats the linear baseline at t+1.", False),
        ("The model loses to the linear baseline at t+2: its RMSE is higher by 0.5000.", True),
    ]
    assert verdict_on(forecasts(2, 3)) == [
        ("The model beats climatology at t+2.", False),
        ("The model ties with persistence at t+2.", False),
        ("The model loses to the linear baseline at t+2: its RMSE is higher by 1.000.", True),
    ]


def test_only_the_test_period_counts():
    others = [forecasts(1, 0, phase) for phase in ("train", "validation", "perfect", "live")]
    assert verdict_on(forecasts(1, 9), *others) == [
        ("The model loses to persistence at t+1: its RMSE is higher by 6.000.", True),
        ("The model loses to climatology at t+1: its RMSE is higher by 5.000.", True),
        ("The model loses to the linear baseline at t+1: its RMSE is higher by 7.000.", True),
    ]


def test_a_run_with_look_ahead_is_judged_by_its_live_forecasts_alone():
    assert verdict_on(forecasts(1, 0, look_ahead=True), forecasts(1, 2.5, "live"), look_ahead=True) == [
        ("Run live, the model beats persistence and climatology at t+1.", False),
        ("Run live, the model loses to the linear baseline at t+1: its RMSE is higher by 0.5000.", True),
    ]


def test_the_same_errors_can_be_too_few_to_test_at_a_further_horizon():
    """32 forecasts are worth three pieces at t+5, and only two at t+6."""
    assert verdict_on(forecasts(5, 1), forecasts(6, 1))[:2] == [
        ("The model beats persistence at t+5.", False),
        (
            "The model against persistence has no verdict at t+6: its RMSE is lower by 2.000, but the errors change "
            "too slowly to be tested on so short a period.",
            False,
        ),
    ]


def test_what_weather_forecasts_gained_comes_last(monkeypatch):
    monkeypatch.setattr("hydrorun.reporting.verdict.weather_gain", lambda run: [("They lose.", True)])
    assert verdict_on(forecasts(1, 1)) == [
        ("The model beats persistence, climatology and the linear baseline at t+1.", False),
        ("They lose.", True),
    ]
