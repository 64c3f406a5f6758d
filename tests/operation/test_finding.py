"""From the paths that a user names to runs, and to each run's latest files."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation.finding import data_files, find_gauges, is_one_run, weather_file
from hydrorun.operation.gauge import Gauge
from hydrorun.store.run import StoredRun, open_run
from tests.records import FIXTURES, made_record

RUN = open_run(FIXTURES / "format-2" / "operation")
SWEEP = FIXTURES / "sweep-format-2"


def stored(folder, **changes):
    """A folder with only the run.json of a run, which is all that finding it reads."""
    folder.mkdir(parents=True)
    (folder / "run.json").write_text(json.dumps(RUN.info | changes))
    return folder


def names(gauges):
    return [[run.folder.name for run in (*each.older, each.run)] for each in gauges.found]


def test_a_run_or_a_sweep_of_one_station_is_one_gauge_and_a_folder_of_runs_is_not(tmp_path):
    stored(tmp_path / "runs" / "a")
    two = shutil.copytree(SWEEP, tmp_path / "two")
    (two / "sweep.json").write_text(
        json.dumps(json.loads((two / "sweep.json").read_text()) | {"best": {"a": "best", "b": "best"}})
    )
    assert [is_one_run(each) for each in (RUN, SWEEP, tmp_path / "absent", tmp_path / "runs", two)] == [
        True,
        True,
        True,
        False,
        False,
    ]


def test_the_newest_run_of_each_name_serves_and_each_counts_once(tmp_path):
    for name in ("b", "b-10", "b-2"):
        stored(tmp_path / name)
    stored(tmp_path / "z", started="2026-12-20T01:00:00+02:00")
    stored(tmp_path / "other", name="other")
    gauges = find_gauges([tmp_path, tmp_path / "b", SWEEP])
    assert (names(gauges), gauges.failures, gauges.notes) == ([["z", "b", "b-2", "b-10"], ["other"], ["best"]], {}, [])


def test_two_gauges_of_one_name_are_pointed_out(tmp_path):
    for name in ("a", "b"):
        stored(tmp_path / name, data=[RUN.info["data"][0] | {"file": "beck.csv"}])
    stored(tmp_path / "c")
    assert find_gauges([tmp_path]).notes == [
        f"{tmp_path / 'b'} is passed over for a newer run named operation, though that has another file. If they are "
        "two gauges, give each spec a name of its own."
    ]


def test_runs_of_one_name_whose_records_disagree_are_two_gauges_named_by_their_folders(tmp_path, monkeypatch):
    rivers = {"north": np.sin(np.arange(40)), "south": np.cos(np.arange(40))}
    days = pd.DataFrame({"time": pd.date_range("2001-01-01", periods=40)})
    monkeypatch.setattr(StoredRun, "series", property(lambda run: days.assign(observed=rivers[run.folder.parent.name])))
    for folder in ("north/a", "north/b", "south/a"):
        stored(tmp_path / folder, data=[RUN.info["data"][0] | {"sha256": folder}])
    gauges = find_gauges([tmp_path / "north", tmp_path / "south"])
    assert [each.name for each in gauges.found] == ["operation (north)", "operation (south)"]
    assert names(gauges) == [["a", "b"], ["a"]]
    assert gauges.notes[0].startswith("2 gauges are named operation, so here they are operation (north) and")


def test_a_gauge_whose_unit_has_changed_is_one_gauge_without_its_older_logs(tmp_path):
    for name, unit in (("a", "m3/s"), ("b", "cfs")):
        stored(tmp_path / name, target=RUN.info["target"] | {"unit": unit})
    gauges = find_gauges([tmp_path])
    assert (names(gauges), gauges.notes) == ([["b"]], [])
    assert list(gauges.found[0].changed.values()) == ["are in m3/s, and not cfs"]


def test_station_files_of_one_name_are_told_apart_and_one_that_is_given_twice_counts_once(tmp_path):
    files = [tmp_path / folder / "daily.csv" for folder in ("north", "south")]
    for file in files:
        file.parent.mkdir()
        file.touch()
    assert [each.name for each in find_gauges([*files, files[0]]).stations] == ["daily (north)", "daily (south)"]


def test_an_unfinished_run_is_a_note_if_its_folder_has_a_finished_one_of_its_name(tmp_path):
    finished, cut = stored(tmp_path / "a"), stored(tmp_path / "b", status="running")
    alone, damaged = stored(tmp_path / "c", status="failed", name="other"), stored(tmp_path / "d", rows=None)
    gauges = find_gauges([tmp_path])
    assert (names(gauges), set(gauges.failures)) == ([["a"]], {str(alone), str(damaged)})
    assert gauges.notes == [f"{cut} did not finish, so an earlier or later run of operation is used."]
    assert list(find_gauges([finished, cut]).failures) == [str(cut)]


def test_station_files_are_kept_apart_and_earlier_forecasts_among_many_are_passed_over(station):
    files = [station("", name) for name in ("beck.csv", "beck-outlook.csv", "bulletin.csv")]
    gauges = find_gauges(files)
    assert (gauges.files, gauges.notes) == (
        files[:1],
        [f"Passing over {each.name}, which is a forecast." for each in files[1:]],
    )
    assert (find_gauges(files[:2]).files, find_gauges(files[2:]).files) == (files[:1], files[2:])


def test_a_folder_without_runs_is_told_how_to_name_its_files(tmp_path, station):
    assert "not a run: it has no run.json" in str(find_gauges([tmp_path]).failures[str(tmp_path)])
    station("", "beck.csv.gz")
    assert "holds no run. To forecast from its station files" in str(find_gauges([tmp_path]).failures[str(tmp_path)])
    stored(tmp_path / "a")
    assert find_gauges([tmp_path]).failures == {}


def test_in_a_folder_a_run_takes_the_files_with_its_own_files_names(tmp_path, station):
    assert (data_files(RUN, ["a.csv"]), data_files(RUN, [tmp_path, "b"])) == ([Path("a.csv")], [tmp_path, Path("b")])
    station("", "rivers.csv")
    with pytest.raises(InputError) as error:
        data_files(RUN, [tmp_path])
    assert (
        str(error.value)
        == f"{tmp_path} has no river.csv. Did you mean 'rivers.csv'? Put the gauge's latest data there under that name."
    )
    assert data_files(RUN, [station("").parent]) == [tmp_path / "river.csv"]


def test_in_a_folder_a_run_takes_the_weather_file_of_its_archive_or_else_of_its_station(tmp_path, station):
    assert (weather_file(RUN, "wx.csv", []), weather_file(RUN, tmp_path, [])) == (Path("wx.csv"), None)
    own, newer = station("", "river-forecasts.csv"), station("", "beck-forecasts.csv")
    assert (weather_file(RUN, tmp_path, []), weather_file(RUN, tmp_path, [Path("beck.csv")])) == (own, newer)
    archive = station("", "rain-forecasts.csv")
    assert weather_file(RUN, tmp_path, []) == archive


def test_a_runs_gauge_has_its_periods_and_a_files_has_none():
    record = made_record([1, 2], rain_forecast=[0, 0], rain=[0, 0])
    of_run, of_file = Gauge.of_run(RUN, record), Gauge.of_record("beck", record)
    assert (of_run.name, of_run.is_stored, of_run.folder) == ("operation", True, RUN.folder)
    assert (f"{of_run.trained_until:%F}", f"{of_run.fitted_until:%F}") == ("2001-05-06", "2001-06-17")
    assert (of_file.is_stored, of_file.folder, of_file.trained_until, of_file.fitted_until) == (
        False,
        Path(),
        None,
        None,
    )
    assert (of_file.rain.name, of_file.kind.name, str(of_file.step), of_file.series["observed"].tolist()) == (
        "rain",
        "flow",
        "1D",
        [1, 2],
    )
