import numpy as np
import pandas as pd

from hydrorun.reporting.forecast import tables
from hydrorun.reporting.formats.document import TextTable
from hydrorun.spec.operation import Threshold
from tests.reporting.forecast.made_up import LAST_YEAR, LEVEL_KIND, at_risk, issued, with_gauge

THRESHOLDS = {"flood": Threshold(above=40), "below_2": Threshold(below=2)}


def test_levels_are_read_from_the_names_of_columns():
    table = pd.DataFrame(columns=["lower80", "upper80", "lower97.5", "lower", "slower90", "lower90_x", "coverage50"])
    assert tables.levels_in(table) == ["80", "97.5"]
    assert tables.levels_in(table, "coverage") == ["50"]


def test_a_time_is_given_to_the_minute_and_midnight_as_its_date():
    assert tables.time_text(pd.Timestamp("2001-03-04 06:30:59")) == "2001-03-04 06:30"
    assert tables.time_text(pd.Timestamp("2001-03-04")) == "2001-03-04"


def test_the_issue_time_tells_of_a_replay_and_of_the_clock():
    assert tables.issued_text(issued(horizons=[1])) == "issued 2001-01-20"
    replay = issued(horizons=[1], is_replay=True, columns={"utc_offset": "+01:00"})
    assert tables.issued_text(replay) == "replay of 2001-01-20 +01:00"


def test_an_outlook_has_each_interval_and_each_thresholds_chance():
    bounds = {"lower80": [29, 28], "upper80": [33, 36], "lower90": [27, np.nan], "upper90": [35, np.nan]}
    chances = {"chance_flood": [0.25, 0.995], "chance_below_2": [0.001, np.nan]}
    assert tables.outlook_table(issued(columns=bounds | chances, thresholds=THRESHOLDS)) == TextTable(
        "flow (m³/s), issued 2001-01-20",
        ["Horizon", "Valid", "Forecast", "80% from", "to", "90% from", "to", "Above 40 (flood)", "Below 2"],
        [
            [
                ["t+1", "2001-01-21", "31.00", "29.00", "33.00", "27.00", "35.00", "25%", "<1%"],
                ["t+2", "2001-01-22", "32.00", "28.00", "36.00", "", "", ">99%", ""],
            ]
        ],
        labels=2,
        notes=["A threshold's column gives the chance of passing it."],
    )


def test_a_bare_outlook_of_a_level_has_its_own_decimals_and_no_note():
    table = tables.outlook_table(with_gauge(issued(horizons=[3], columns={"forecast": 1234.567}), kind=LEVEL_KIND))
    assert (table.rows, table.notes) == ([["t+3", "2001-01-23", "1234.57"]], [])


def test_the_last_year_has_a_row_for_each_horizon():
    assert tables.last_year_table(LAST_YEAR) == TextTable(
        "How it would have done on this file's last year",
        ["Horizon", "Days", "RMSE", "Persistence", "Gbench", "In 90%"],
        [[["t+1", "365", "0.5000", "0.7500", "0.250", "90.0%"], ["t+2", "364", "1.250", "0.05000", "-0.500", "87.5%"]]],
        labels=1,
        notes=[
            "The pretrained network, from past values only. Persistence is the RMSE of repeating the last value, and "
            "Gbench the skill over it: 0 is no better, and 1 is perfect."
        ],
    )


def test_the_last_year_in_a_sentence_is_for_the_nearest_horizon():
    assert tables.last_year_sentences(issued()) == []
    assert tables.last_year_sentences(issued(last_year=LAST_YEAR)) == [
        "On the file's last 365 days, the pretrained network's RMSE at t+1 would have been 0.5000, against 0.7500 for "
        "persistence."
    ]
    assert tables.last_year_sentences(issued(last_year=LAST_YEAR.assign(n=0))) == [
        "The file is too short to tell how well the pretrained network does on it."
    ]


def test_the_risk_is_the_highest_chance_of_any_threshold_at_any_horizon():
    forecast = issued(columns={"chance_flood": [0.3, 0.4], "chance_below_2": [0.6, 0.1]}, thresholds=THRESHOLDS)
    assert tables.risk(forecast) == (0.6, "below 2 m³/s")


def test_without_thresholds_the_risk_is_that_of_a_high_flow():
    assert tables.risk(issued(horizons=[1])) == (0.25, "above 19.04 m³/s (highest 5%)")
    assert tables.risk(issued(columns={"unit": ""})) == (0.25, "above 19.04 (highest 5%)")


def test_gauges_are_ranked_by_whole_percent_then_by_high_flow_and_the_unknown_come_last():
    forecasts = [
        at_risk(0.9, name="stale", is_stale=True),
        at_risk(np.nan, name="unknown", chance_of_high_flow=1),
        at_risk(0.0, name="none"),
        at_risk(0.304, name="30, low", chance_of_high_flow=0.1),
        at_risk(0.296, name="30, high", chance_of_high_flow=0.2),
        at_risk(0.31, name="31", chance_of_high_flow=0),
    ]
    names = [forecast.gauge.name for forecast in tables.by_risk(forecasts)]
    assert names == ["31", "30, high", "30, low", "none", "stale", "unknown"]


def test_each_short_note_is_given_once_and_a_replay_is_none():
    forecast = issued(horizons=[1, 2, 3], columns={"notes": ["replay; no rain; gap", "", "gap; late"]})
    assert tables.short_notes(forecast) == ["no rain", "gap", "late"]


def test_the_overview_has_a_line_for_each_gauge():
    unknown = issued(name="C", horizons=[1], columns={"unit": ""}, chance_of_high_flow=np.nan)
    assert tables.overview_table([at_risk(0.6, name="A"), at_risk(0.6, name="B", is_stale=True), unknown]) == TextTable(
        "Gauges, by risk",
        ["Gauge", "Issued", "Highest chance", "Highest forecast"],
        [
            [
                ["A", "2001-01-20", "60% above 40 m³/s (flood)", "32.00 m³/s"],
                ["B", "2001-01-20", "STALE", "32.00 m³/s"],
                ["C", "2001-01-20", "unknown above 19.04 (highest 5%)", "31.00"],
            ]
        ],
        labels=3,
    )


VERIFIED = pd.DataFrame({"gauge": ["Wye", "Wye", 7], "kind": ["issued", "replayed", "issued"], "horizon": [1, 2, 3]})
SCORES = VERIFIED.assign(
    n=[1200, 5, 0],
    unobserved=[1, 2, 3000],
    RMSE=[0.5, 12, np.nan],
    Gbench=[0.25, -1, np.nan],
    coverage90=[0.9, 1, np.nan],
)


def test_verified_scores_are_grouped_by_gauge_in_the_order_given():
    assert tables.verification_tables(SCORES, pd.DataFrame()) == [
        TextTable(
            "Forecasts against what came",
            ["Gauge", "Kind", "Horizon", "Scored", "Waiting", "RMSE", "Gbench", "In 90%"],
            [
                [
                    ["Wye", "issued", "t+1", "1,200", "1", "0.5000", "0.250", "90.0%"],
                    ["Wye", "replayed", "t+2", "5", "2", "12.00", "-1.000", "100.0%"],
                ],
                [["7", "issued", "t+3", "0", "3,000", "", "", ""]],
            ],
            labels=3,
            notes=[
                "Waiting forecasts have no observation yet. Gbench is the skill over the last observed value: 0 is no "
                "better, and 1 is perfect. Scores from under a few dozen forecasts say little."
            ],
        )
    ]


def test_verified_chances_get_a_second_table():
    chances = VERIFIED.assign(
        side=["above", "above", "below"], value=[40, 1234.5678, 0], hits=1000, misses=2, false_alarms=3, Brier=0.125
    )
    _, table = tables.verification_tables(SCORES, chances)
    counts = ["1,000", "2", "3", "0.125"]
    assert table == TextTable(
        "Chances",
        ["Gauge", "Kind", "Threshold", "Horizon", "Hits", "Misses", "False alarms", "Brier"],
        [
            [["Wye", "issued", "above 40", "t+1", *counts], ["Wye", "replayed", "above 1234.5678", "t+2", *counts]],
            [["7", "issued", "below 0", "t+3", *counts]],
        ],
        labels=4,
        notes=["An alarm is a chance of 50% or more."],
    )
