"""The log of issued forecasts, and their scores against what came."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation.log import Log, add_to_log, read_log
from hydrorun.operation.verification import chance_rows, score_rows, with_outcomes
from hydrorun.spec.operation import Threshold
from tests.forecasting.helpers import assert_equal
from tests.operation.helpers import without
from tests.records import made_record

RECORD = made_record(np.arange(100))
FLOOD = {"flood": Threshold(above=5)}


def forecast_at(issue, horizon=1, value=1 / 3, record=RECORD, is_replay=False):
    table = pd.DataFrame(
        {"issued": [record.times[issue]], "valid": record.times[issue + horizon], "horizon": horizon, "forecast": value}
    )
    return SimpleNamespace(record=record, table=table, issue=issue, is_replay=is_replay, thresholds=FLOOD)


@pytest.fixture
def run(tmp_path):
    return SimpleNamespace(folder=tmp_path)


@pytest.mark.parametrize(("issue", "horizon", "first"), [(50, 1, 19), (50, 20, 11), (5, 1, 0)])
def test_an_entry_has_the_table_and_the_last_32_observations_or_two_horizons(run, issue, horizon, first):
    add_to_log(run, forecast_at(issue, horizon, record=without(RECORD, flow=[issue]), is_replay=True))
    log = read_log([run])
    assert log.observed == {RECORD.times[step]: step for step in range(first, issue)}
    assert log.forecasts.drop(columns="made").to_dict("records") == [
        {
            "issued": RECORD.times[issue],
            "valid": RECORD.times[issue + horizon],
            "horizon": horizon,
            "forecast": 0.333333333333,
            "replay": True,
            "persistence": issue - 1,
            "entry": 0,
        }
    ]
    assert (log.thresholds, log.warnings) == ([FLOOD], [])


def test_the_same_forecast_is_logged_once_under_the_key_that_releases_have_given_it(run):
    for value in (2.0, 2.0, 3.0):
        path = add_to_log(run, forecast_at(1, value=value))
    entries = [json.loads(line) for line in path.read_text().splitlines()]
    assert (path, len(entries), len(entries[0][0])) == (run.folder / "issued" / "log.jsonl", 2, 24)
    assert entries[0][1]["thresholds"] == {"flood": {"above": 5}}


def test_an_entry_without_any_observation_has_no_persistence(run):
    add_to_log(run, forecast_at(0, record=without(RECORD, flow=[0])))
    assert np.isnan(read_log([run]).forecasts["persistence"][0])


def test_the_logs_of_several_runs_are_read_in_the_order_made_and_a_damaged_line_is_named(tmp_path):
    runs = [SimpleNamespace(folder=tmp_path / name) for name in ("old", "new")]
    for issue, run in enumerate([runs[1], runs[0], runs[1]]):
        run.folder.mkdir(exist_ok=True)
        path = add_to_log(run, forecast_at(issue))
    path.write_text(path.read_text() + "{cut")
    log = read_log(runs)
    assert (log.forecasts["persistence"].tolist(), log.forecasts["entry"].tolist()) == ([0, 1, 2], [0, 1, 2])
    assert log.inherited == set()
    assert read_log(runs[::-1]).inherited == set(RECORD.times[:3])
    assert log.warnings == [f"{path}, line 3: damaged, so that forecast is left out. Restore the file from a copy."]


def test_tables_from_before_the_log_count_and_later_ones_or_other_files_do_not(run):
    (run.folder / "issued").mkdir()
    for name, heading in {"old": "forecast,x,y", "new": "forecast,gauge,unit", "other": "x,y,z"}.items():
        (run.folder / "issued" / f"{name}.csv").write_text(
            f"issued,valid,horizon,{heading}\n2001-01-01,2001-01-02,1,7,8,9"
        )
    assert read_log([run]).forecasts[["forecast", "replay"]].to_numpy().tolist() == [[7, False]]
    assert read_log([]).forecasts.empty


def log_of(days, logged=None, **columns):
    """Forecasts for the day after each of these days of January."""
    issued = pd.to_datetime([f"2001-01-{day:02}" for day in days])
    table = {
        "issued": issued,
        "valid": issued + pd.Timedelta(days=1),
        "horizon": 1,
        "replay": False,
        "persistence": np.nan,
    }
    times = {pd.Timestamp(f"2001-01-{day:02}"): value for day, value in (logged or {}).items()}
    return Log(pd.DataFrame(table | {"entry": range(len(days))} | columns), [FLOOD] * len(days), times)


def test_what_came_is_the_newest_files_or_else_the_logs_or_the_runs_own():
    log = log_of([1, 2, 3, 4, 1, 1], {2: 20, 3: 30}, replay=[False] * 5 + [True], persistence=[np.nan] * 5 + [7])
    newest = made_record([21], start="2001-01-02 09:00")
    table = with_outcomes(log, newest, made_record([1, 2, 3, 4]))
    assert_equal(table["observed"], [21, 30, 4, None, 21, 21])
    assert_equal(table["persistence"], [1, 21, 30, 4, 1, 7])
    assert table["counted"].tolist() == [True] * 4 + [False, True]
    assert with_outcomes(log, None, made_record([1, 2, 3, 4]))["observed"][0] == 20


def test_a_reading_that_the_newest_file_leaves_blank_is_withdrawn_and_is_no_persistence():
    log = log_of([1, 2, 3], {1: 1, 2: 900}, persistence=[1, 900, 900])
    table = with_outcomes(log, made_record([1, None, None, 4]), made_record([1]))
    assert_equal(table["observed"], [None, None, 4])
    assert (table["persistence"].tolist(), table["withdrawn"].tolist()) == ([1, 1, 1], [True, False, False])


@pytest.mark.parametrize(("now", "persistence"), [(800, 900), (9, 9)])
def test_persistence_stays_as_it_was_known_unless_that_was_far_wrong(now, persistence):
    log = log_of([3], {1: 1, 2: 2, 3: 900}, persistence=[900])
    assert with_outcomes(log, made_record([1, 2, now]), made_record([1]))["persistence"][0] == persistence


@pytest.mark.parametrize("issue", [5, 7])
def test_a_later_entry_withdraws_the_reading_that_it_lacks(run, issue):
    for forecast in (forecast_at(4), forecast_at(5), forecast_at(issue, record=without(RECORD, flow=[5]))):
        add_to_log(run, forecast)
    log = read_log([run])
    assert log.withdrawn == {RECORD.times[5]}
    assert np.isnan(with_outcomes(log, None, RECORD.first(3))["observed"][0])


def test_a_gap_in_the_runs_record_withdraws_an_older_runs_reading_but_not_one_that_came_since():
    log, known = log_of([1], {2: 900}), made_record([1, None, 3])
    for newest in (None, known):
        assert with_outcomes(log, newest, known)["observed"][0] == 900
        assert np.isnan(with_outcomes(replace(log, inherited=set(log.observed)), newest, known)["observed"][0])


def test_hours_match_only_at_their_own_time():
    assert (
        with_outcomes(log_of([1]), None, made_record(np.arange(30), "1h", start="2001-01-01 01:00"))["observed"][0]
        == 23
    )


def test_a_file_in_another_unit_than_the_log_is_refused():
    log, known = log_of([1], {1: 0.5, 2: 0, 3: 0}), made_record([1])
    assert with_outcomes(log, made_record([0, 5, 5]), known)["observed"][0] == 5
    with pytest.raises(InputError, match="flow is 4 times the values that the forecasts were issued from"):
        with_outcomes(log, made_record([2, 5, 5]), known)


TABLE = log_of(
    [1, 2, 3, 4, 1, 1],
    forecast=[3.0, 8, 7, 1, 99, 2],
    observed=[2.0, 6, 10, np.nan, 2, 2],
    persistence=[4.0, 2, 6, 10, 4, 4],
    lower90=[2.0, 7, np.nan, 0, 0, np.nan],
    upper90=[4.0, 9, np.nan, 2, 0, np.nan],
    chance_flood=[0.6, 0.9, 0.2, 0.5, 1, np.nan],
    replay=[False] * 5 + [True],
    counted=[True] * 4 + [False, True],
)


def test_the_scores_of_a_worked_example():
    issued, replayed = score_rows(TABLE.forecasts)
    expected = {
        "n": 3,
        "unobserved": 1,
        "RMSE": (14 / 3) ** 0.5,
        "MAE": 2,
        "PBIAS": 0,
        "NSE": 1 - 14 / 32,
        "Gbench": 1 - 14 / 36,
    }
    assert issued == pytest.approx({"kind": "issued", "horizon": 1, **expected, "coverage90": 0.5})
    assert (replayed["kind"], replayed["n"], np.isnan(replayed["coverage90"])) == ("replayed", 1, True)


def test_chances_are_scored_at_the_threshold_that_each_was_issued_with():
    (row,) = chance_rows(TABLE.forecasts, TABLE)
    counts = {"n": 3, "events": 2, "hits": 1, "misses": 1, "false_alarms": 1, "Brier": (0.36 + 0.01 + 0.64) / 3}
    assert row == pytest.approx(
        {"kind": "issued", "horizon": 1, "threshold": "flood", "side": "above", "value": 5, **counts}
    )
    changed = replace(TABLE, thresholds=[FLOOD, FLOOD, {"flood": Threshold(above=50)}, {}, {}, {}])
    assert [(row["value"], row["n"], row["events"]) for row in chance_rows(TABLE.forecasts, changed)] == [
        (5, 2, 1),
        (50, 1, 0),
    ]
