"""Reading the latest files as a run's own were read."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation import latest_record
from hydrorun.operation.latest_record import cut_at, read_latest, read_station_file
from hydrorun.store.run import open_run
from tests.forecasting.helpers import resolved, spec_of
from tests.operation.helpers import notes
from tests.records import FIXTURES, made_record

RUN = open_run(FIXTURES / "format-2" / "operation")
OWN = pd.read_csv(RUN.folder / "data" / "river.csv")
"""240 days of flow and rain, up to 2001-08-28."""
NEXT = pd.DataFrame({"date": ["2001-08-29", "2001-08-30", "2001-08-31"], "flow": [3, 4, 5], "rain": [1, None, 2]})


def test_without_a_file_it_is_the_runs_own_record():
    latest = read_latest(RUN, [], {}, pd.Timestamp("2001-08-01"))
    assert (len(latest.record), len(latest.known), latest.cautions) == (213, 240, [])


def test_a_newer_file_continues_the_runs_own_record_and_can_be_filled(station):
    latest = read_latest(RUN, [station(NEXT)], {"data.fill": {"RAIN": 1}})
    assert latest.record.observed["flow"].tolist() == [*OWN["flow"], 3, 4, 5]
    assert (latest.record.inputs("rain")[-3:].tolist(), latest.record.notes[-1:]) == ([1, 0, 2], ())


def test_keys_can_be_set_without_a_file():
    assert len(read_latest(RUN, [], {"data.end": "2001-08-01"}).record) == 213


@pytest.mark.parametrize(("until", "steps"), [("2001-08-27", 239), ("2001-08-29", 241)])
def test_a_replay_from_before_the_file_starts_reads_the_runs_own_record(station, until, steps):
    assert len(read_latest(RUN, [station(NEXT)], {}, pd.Timestamp(until)).record) == steps


def test_verifying_needs_only_the_target(station):
    path, keys = station(NEXT.drop(columns="rain")), {"data.fill": {"rain": 1}, "data.months": [1]}
    assert list(read_latest(RUN, [path], keys, only_target=True).record.observed) == ["flow"]
    with pytest.raises(InputError, match=r"has no column 'rain', which the model reads; .* or rename one\.$"):
        read_latest(RUN, [path], {})


def test_the_newest_value_must_lie_in_the_models_season(station):
    path = station(pd.concat([NEXT, pd.DataFrame({"date": ["2001-09-01"], "flow": [6], "rain": [0]})]))
    assert pd.isna(read_latest(RUN, [path], {"data.months": [9]}).record.observed["flow"][-2])
    with pytest.raises(InputError, match=r"the newest value, of 2001-09-01, lies outside the months .* \(7 and 8\)"):
        read_latest(RUN, [path], {"data.months": [7, 8]})


def test_a_file_without_dates_that_does_not_match_is_advised_to_set_its_start(fit, station):
    run = fit(OWN[["flow", "rain"]], data={"step": "daily", "start": "2001-01-01"}, intervals=[])
    latest = station(10 * OWN[["flow", "rain"]])
    with pytest.raises(InputError, match=r"If it has no dates, and starts after 2001-01-01, set data\.start"):
        read_latest(run, [latest], {})
    with pytest.raises(InputError, match=r"or fit a model on this file\.$"):
        read_latest(run, [latest], {"data.start": "2001-01-01"})


def test_each_of_the_runs_files_needs_one(station):
    with pytest.raises(InputError, match=r"was fitted on river.csv. Give --data once for each, in that order"):
        read_latest(RUN, [station(NEXT), station(NEXT)], {})


def test_a_changed_copy_of_the_runs_record_is_refused(tmp_path):
    run = open_run(shutil.copytree(RUN.folder, tmp_path / "run"))
    OWN[:-1].to_csv(run.folder / "data" / "river.csv", index=False)
    with pytest.raises(InputError, match="it is not the file that was fitted on"):
        read_latest(run, [], {})


@pytest.mark.parametrize(
    ("target", "heading", "is_given", "is_taken"),
    [
        ("Q1", "discharge", False, True),
        ("Q1", "discharge", True, False),
        ("stage", "discharge", False, False),
        ("Q1", "x", False, False),
    ],
)
def test_a_recognised_flow_stands_for_a_target_of_another_name(station, target, heading, is_given, is_taken):
    data = spec_of(
        data={"path": station(NEXT[["date", "flow"]].rename(columns={"flow": heading})), "target": target}
    ).data
    if is_taken:
        assert latest_record._load_bare(data, None, is_given).target == heading
        return
    with pytest.raises(InputError, match=f"has no column '{target}'"):
        latest_record._load_bare(data, None, is_given)


@pytest.mark.parametrize(
    ("days", "model", "expected"),
    [(90, "pretrained", ["check the unit of rain"]), (89, "pretrained", []), (90, "linear", [])],
)
def test_the_networks_weather_is_checked_once_the_file_is_long_enough(days, model, expected):
    spec = spec_of(model={"type": model, "rain": "rain", "temp": "none"} if model == "pretrained" else model)
    assert notes(latest_record._odd_units(spec, made_record([1] * days, rain=[80] * days))) == expected


@pytest.mark.parametrize(
    ("step", "until", "steps"),
    [
        ("1D", "2001-01-02", 2),
        ("1D", "2001-01-02 23:59:58", 1),
        ("1D", "2001-01-02 23:59:59", 2),
        ("1MS", "2001-02-01 23:59:59", 2),
        ("1MS", "2001-02-28 23:59:58", 1),
        ("1MS", "2001-02-28 23:59:59", 2),
        ("1h", "2001-01-01 00:30", 1),
    ],
)
def test_a_replay_has_the_steps_that_were_over_or_that_it_names(step, until, steps):
    assert len(cut_at(made_record([1, 2, 3], step), pd.Timestamp(until))) == steps


def test_a_day_that_is_stamped_with_its_reading_is_known_from_then():
    assert len(cut_at(made_record([1, 2, 3], start="2001-01-01 09:00"), pd.Timestamp("2001-01-02 10:00"))) == 2


@pytest.mark.parametrize("until", ["2000-12-31", "2001-01-01"])
def test_a_replay_needs_an_observation(until):
    with pytest.raises(InputError, match=f"--at: river.csv has no flow by {until}. Give a later time."):
        cut_at(made_record([None, 2]), pd.Timestamp(until))


@pytest.mark.parametrize(
    ("step", "latest", "known", "start"),
    [
        ("1h", None, 3600, "river.csv states no time zone, and is taken to be on the run's clock, UTC+01:00."),
        ("1h", -7200, None, "river.csv is on UTC-02:00. The run's record states no time zone"),
        ("1h", 0, None, "river.csv is on UTC+00:00."),
        ("1h", 0, 3600, None),
        ("1h", None, None, None),
        ("1D", None, 3600, None),
    ],
)
def test_a_clock_that_must_be_assumed_is_noted(step, latest, known, start):
    found = latest_record._clock_notes(*(replace(made_record([1], step), utc_offset=each) for each in (latest, known)))
    assert [note.startswith(start) for note in found] == ([True] if start else [])


def test_a_station_file_is_its_own_known_record_and_a_spec_is_none(station):
    latest = read_station_file(station(NEXT), {}, "2001-08-30")
    assert latest.record.observed["flow"].tolist() == latest.known.observed["flow"].tolist() == [3, 4]
    with pytest.raises(InputError, match=r"this is a spec. Run hydrorun fit on it first"):
        read_station_file(station("model: linear", "river.YAML"), {}, None)


def test_a_run_that_reads_a_misread_heading_must_be_fitted_again():
    with pytest.raises(InputError, match=r"reads 'Tot', a heading that was misread.*river.csv has flow and rain\."):
        latest_record._require_columns(
            RUN, [resolved(made_record(range(60), Tot=range(60)), lags={"Tot": 1})[0]], made_record([1], rain=[0])
        )


def test_a_file_must_show_which_of_two_gauges_of_one_name_it_is(station):
    assert len(read_latest(RUN, [station(OWN[-5:])], {}, has_namesake=True).record) == 240
    with pytest.raises(InputError, match=r"Two gauges are named operation, and nothing in river\.csv shows"):
        read_latest(RUN, [station(NEXT)], {}, has_namesake=True)


def test_rain_beyond_the_worlds_record_is_left_for_the_forecast_to_doubt(station):
    latest = read_latest(RUN, [station(pd.concat([OWN[-40:], NEXT.fillna(54321)]))], {})
    assert (latest.record.observed["rain"][-2], latest.data.keep) == (54321, [])
