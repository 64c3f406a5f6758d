import numpy as np
import pandas as pd
import pytest

from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Source, WeatherForecasts
from hydrorun.stations.weather.archive import archive_file, compare_with_record, file_for, with_archive
from tests.stations.parsing.helpers import refusal
from tests.stations.weather.helpers import RAIN, TEMP, record_with

OBSERVED = np.tile([1.0, 3.0], 10)
"""Twenty steps, with a mean of 2 and a standard deviation of 1."""
RECORD = record_with({RAIN: OBSERVED}, notes=("An earlier note.",))
LOOK_AHEAD = (
    "LOOK-AHEAD: every rain in w.csv equals what was then observed, so these are not forecasts, and the test scores "
    "could not be had in service. Remove future.archive: the phase perfect shows this."
)
OTHER_UNIT = "at the same times, so it seems to be in another unit."


def spec_with(future, data="river.csv"):
    return Spec.model_validate({"data": data, "future": future, "model": "linear"})


def touch(folder, *names):
    for name in names:
        (folder / name).touch()


def compare(values, observed=OBSERVED, column=RAIN, steps=None, is_archive=True):
    """The notes on forecasts for these steps, by default from the record's first on."""
    valid = pd.Timestamp("2001-01-01") + pd.to_timedelta(range(len(values)) if steps is None else steps, unit="D")
    issued = valid - pd.Timedelta(days=1) if is_archive else None
    forecasts = WeatherForecasts(issued, valid, {column.name: np.array(values, dtype=float)}, Source("w.csv", b""))
    return list(compare_with_record(forecasts, record_with({column: observed})))


@pytest.mark.parametrize(
    "name", ["river.txt", "River-Forecasts.csv", "river_rain_forecast.csv.gz", "river weather.xlsx"]
)
def test_a_stations_forecasts_are_found_by_its_name(tmp_path, name):
    touch(tmp_path, "river.csv", "river2-forecasts.csv", "river-upstream.csv", name)
    (tmp_path / "river-archive").mkdir()
    assert file_for(tmp_path, tmp_path / "river.csv") == tmp_path / name


def test_a_given_name_comes_first_and_the_stations_own_file_never_counts(tmp_path):
    touch(tmp_path, "river.csv", "river-forecasts.csv", "met.csv", "beck.csv")
    assert file_for(tmp_path, tmp_path / "river.csv", ["met.csv"]) == tmp_path / "met.csv"
    assert file_for(tmp_path, tmp_path / "beck.csv", ["beck.csv"]) is None


def test_two_files_for_one_station_are_refused(tmp_path):
    touch(tmp_path, "river-future.csv", "river-archive.csv")
    assert str(refusal(file_for, tmp_path, tmp_path / "river.csv")) == (
        f"{tmp_path}: river-archive.csv and river-future.csv could each hold the weather forecasts for river.csv. "
        "Keep one of them there."
    )


def test_the_archive_is_a_file_or_the_stations_own_in_a_folder(tmp_path):
    touch(tmp_path, "river-forecasts.csv")
    assert archive_file(spec_with({"archive": tmp_path / "w.csv"})) == tmp_path / "w.csv"
    assert archive_file(spec_with({"archive": tmp_path})) == tmp_path / "river-forecasts.csv"


@pytest.mark.parametrize(
    ("data", "file", "stem"),
    [("beck.csv", "beck.csv", "beck"), ({"generate": "mackey-glass"}, "generated", "generated")],
)
def test_a_folder_without_the_stations_forecasts_is_refused(tmp_path, data, file, stem):
    error = refusal(archive_file, spec_with({"archive": tmp_path}, data))
    assert str(error) == f"future.archive: {tmp_path} has no forecasts for {file}. Name them {stem}-forecasts.csv."


@pytest.mark.parametrize("future", [None, ["rain"], {"archive": "absent.csv", "columns": ["flow"]}])
def test_without_an_archive_or_with_one_of_the_target_the_record_is_unchanged(future):
    assert with_archive(RECORD, spec_with(future)) is RECORD


def test_the_record_gains_the_archive_and_its_notes(station):
    path = station("issued,valid,precip\n2000-01-01,2000-01-01,1\n2000-01-01,2000-01-02,2", "w.csv")
    record = with_archive(RECORD, spec_with({"archive": path}))
    assert [each.values["rain"].tolist() for each in record.weather] == [[1, 2]]
    assert record.notes == (
        "An earlier note.",
        "w.csv: taking 'precip' for rain.",
        "w.csv ends at 2000-01-02, before river.csv starts, so it is of no use.",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "date,rain\n2001-01-02,1",
            "an archive must say when each forecast was at hand. Give it the columns issued, valid and rain, where "
            "issued is the last observed step at that time.",
        ),
        (
            "issued,valid,rain\n2001-01-02,2001-01-01,1\n2001-01-02,2001-01-02,1",
            "no valid time is later than its issued time. Check the two headings.",
        ),
    ],
)
def test_an_archive_must_look_forward_from_its_issue_times(station, content, message):
    assert str(refusal(with_archive, RECORD, spec_with({"archive": station(content, "w.csv")}))) == f"w.csv: {message}"


def test_forecasts_that_reach_the_records_first_step_are_of_use():
    assert compare([1, 1], steps=[-1, 0]) == []
    assert compare([1], steps=[-1]) == ["w.csv ends at 2000-12-31, before river.csv starts, so it is of no use."]
    assert compare([]) == []


def test_an_archive_that_equals_the_record_is_called_look_ahead():
    assert compare(OBSERVED) == [LOOK_AHEAD]
    assert compare([9, *OBSERVED[::-1], 9], steps=range(20, -2, -1)) == [LOOK_AHEAD]


def test_plain_dates_a_constant_record_and_real_forecasts_are_not():
    assert compare(OBSERVED, is_archive=False) == []
    assert compare(np.zeros(20), np.zeros(20)) == []
    assert compare([1.1, *OBSERVED[1:]]) == []


def test_twenty_distinct_steps_with_both_values_are_needed():
    with_gap = [np.nan, *OBSERVED[1:]]
    assert compare(with_gap) == []
    assert compare(100 * OBSERVED, with_gap) == []
    assert compare(np.full(38, 100), steps=[*range(19), *range(19)]) == []


@pytest.mark.parametrize(
    ("column", "mean", "mismatch"),
    [
        (RAIN, 10, "rain is 5 times the record's"),
        (RAIN, 0.4, "rain is 0.2 times the record's"),
        (TEMP, 4.1, "temp is 4.1 on average, against the record's 2"),
        (TEMP, -0.1, "temp is -0.1 on average, against the record's 2"),
    ],
)
def test_forecasts_far_from_the_record_from_the_start_are_refused(column, mean, mismatch):
    error = refusal(compare, [20 * mean, *[0] * 19], column=column)
    assert str(error) == f"w.csv: {mismatch} {OTHER_UNIT} Convert it to the unit of river.csv."


@pytest.mark.parametrize(("column", "mean"), [(RAIN, 9.9), (RAIN, 0.41), (TEMP, 4), (TEMP, 0)])
def test_a_bias_within_the_limits_passes(column, mean):
    assert compare(np.full(20, mean), column=column) == []


def test_little_rain_and_a_small_spread_are_still_judged():
    assert "10 times" in str(refusal(compare, OBSERVED, OBSERVED / 10))
    assert compare(np.full(20, 1.9), OBSERVED / 2, TEMP) == []
    assert "2.1 on average" in str(refusal(compare, np.full(20, 2.1), OBSERVED / 2, TEMP))


@pytest.mark.parametrize("column", [RAIN, TEMP])
def test_a_record_of_zeros_is_no_measure(column):
    assert compare(np.full(20, 50), np.zeros(20), column) == []


def test_a_mismatch_that_begins_after_the_first_twenty_steps_is_only_noted():
    observed = np.full(21, 2.0)
    assert compare([*[2] * 20, 380], observed) == [
        f"w.csv: rain is 10 times the record's {OTHER_UNIT} Check both files."
    ]
    assert "Convert it" in str(refusal(compare, [*[2] * 19, 380, 2], observed))
