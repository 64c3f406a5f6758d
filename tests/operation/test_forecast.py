"""`forecast`: a stored run and the latest file."""

import io

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.models.registry import MODELS
from tests.helpers import NO_PLOTS, cli
from tests.models.test_battery import quick
from tests.records import FIXTURES, river

pytestmark = pytest.mark.usefixtures("no_pages")

FRAME = river(700).rename(columns={"flow": "flow (m3/s)"})
FLOW = "flow (m3/s)"
LATER = FRAME.assign(date=FRAME["date"] + pd.Timedelta(days=3650))
KEYS = {"lags": {"flow": 3, "rain": 2}, "means": {"rain": [10]}, "season": True, "horizons": [1, 3], "intervals": [0.9]}
COLUMNS = ["issued", "valid", "horizon", "forecast", "lower90", "upper90"]


def fit(folder, frame=FRAME, data=None, **keys):
    frame.to_csv(folder / "fitted.csv", index=False)
    spec = {"data": {"path": folder / "fitted.csv", **(data or {})}, "model": "linear", **KEYS, **NO_PLOTS, **keys}
    return hydrorun.fit(spec, folder / "runs")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return fit(tmp_path_factory.mktemp("forecast"))


def assert_repeats_the_stored_forecasts(run, station, frame=FRAME, cuts=(495, 650)):
    stored = run.forecasts[run.forecasts["phase"] == ("live" if run.look_ahead else "test")]
    for cut in cuts:
        got = hydrorun.forecast(run.folder, station(frame[: cut + 1])).table
        expected = stored[stored["issued"] == got["issued"][0]][COLUMNS].reset_index(drop=True)
        pd.testing.assert_frame_equal(got[COLUMNS], expected, check_dtype=False, rtol=1e-8)
    return got


@pytest.mark.parametrize("kind", MODELS)
def test_a_record_cut_at_t_gives_the_stored_forecast(tmp_path, station, kind):
    got = assert_repeats_the_stored_forecasts(fit(tmp_path, **quick(kind)), station)
    assert got["issued"][0] == FRAME["date"][650]


@pytest.mark.parametrize(
    "keys",
    [
        {"wavelet": {"name": "db2", "level": 2}, "strategy": "recursive", "ensemble": 2},
        {"wavelet": {"name": "db2", "level": 2, "mode": "whole-record"}, "strategy": "mimo"},
        {"strategy": "recurrent", "by_model": [{"lags": 2}, {"season": False}], "transform": ["log", "change"]},
        {"data": {"resample": "weekly", "end": "2002-11-20"}, "split": {"validation": 0.4}, "means": {}},
    ],
    ids=["recursive", "whole-record", "by model", "resampled"],
)
def test_so_does_every_kind_of_pipeline(tmp_path, station, keys):
    assert_repeats_the_stored_forecasts(fit(tmp_path, **keys), station, cuts=[600])


def test_a_short_file_with_other_headings_gives_the_same_forecast(run, station):
    short = FRAME[-2:].set_axis(["Datum", "Q", "Niederschlag"], axis=1)
    np.testing.assert_allclose(
        hydrorun.forecast(run, station(short)).table[COLUMNS[3:]], hydrorun.forecast(run).table[COLUMNS[3:]]
    )


def test_the_command_writes_a_table_and_a_chart(run, tmp_path):
    result = cli("forecast", run.folder, "--output", tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv")
    assert (result.exit_code, table.columns.tolist()) == (0, [*COLUMNS, "gauge", "unit", "notes"])
    assert table["valid"].tolist() == ["2002-12-02", "2002-12-04"]
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert "River bulletin" in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert pd.read_csv(io.StringIO(cli("forecast", run.folder, "--output", "-").stdout)).equals(table)


def test_the_output_never_replaces_a_station_file(run, station):
    path = station(FRAME)
    content = path.read_bytes()
    assert cli("forecast", run.folder, "--data", path, "--output", path).exit_code == 2
    assert path.read_bytes() == content


def changed(column, rows, value):
    frame = FRAME.copy()
    frame.loc[rows, column] = value
    return frame


@pytest.mark.parametrize(
    ("frame", "code", "expected"),
    [
        (changed(FLOW, [699], 100), 0, "outside the training range"),
        (changed("rain", [699], np.nan), 0, "issued at 2002-11-30, because rain is missing at 2002-12-01"),
        (changed("rain", range(690, 700), np.nan), 2, "rain is missing at 2002-12-01"),
        (LATER[-5:], 2, "reads the last 10 days"),
        (LATER[-20:], 0, "cannot follow the last year's errors"),
        (changed(FLOW, [699], 0.1), 0, "Check that reading"),
        (changed(FLOW, [699], 500), 0, 'If it is real, add --set "data.keep=[500]"'),
        (changed(FLOW, range(680, 700), FRAME[FLOW][680:].median()), 0, "not stuck"),
        (changed(FLOW, range(680, 700), FRAME[FLOW] * 35), 2, "another unit"),
        (FRAME.assign(date=FRAME["date"] + pd.Timedelta("9h"), rain=FRAME["rain"] / 25), 2, "another unit"),
        (FRAME.drop(columns="rain"), 2, "no column 'rain'"),
        (river(100, "h"), 2, "is hourly, but the run was fitted on daily"),
        (FRAME.rename(columns={FLOW: "flow (cfs)"}), 2, "is in ft³/s, but the run was fitted on m³/s"),
        (river(700).assign(flow=FRAME[FLOW] * 1000), 2, "another unit"),
    ],
)
def test_warnings_and_refusals(run, station, frame, code, expected):
    result = cli("forecast", run.folder, "--data", station(frame), "--output", "-")
    assert result.exit_code == code
    assert expected in " ".join(result.stderr.split())


def test_a_gap_can_be_filled_on_request(run, station):
    outlook = hydrorun.forecast(run, station(changed(FLOW, [698], np.nan)), overrides={"fill": 1})
    assert outlook.table["issued"][0] == FRAME["date"][699]
    assert "flow is missing at 2002-11-30, and is filled" in outlook.warnings[0]


def test_a_model_for_one_season_refuses_another(tmp_path, station):
    run = fit(tmp_path, data={"months": "3-10"})
    assert hydrorun.forecast(run, station(FRAME[:600])).table["issued"][0] == FRAME["date"][599]
    with pytest.raises(hydrorun.InputError, match="outside the months"):
        hydrorun.forecast(run, station(FRAME))


def test_each_joined_station_has_its_file(tmp_path, station):
    join = {"join": [{"path": station(FRAME[["date", "rain"]], "gauge.csv")}]}
    run = fit(tmp_path, FRAME[["date", FLOW]], join)
    files = [station(FRAME[["date", name]][:651], f"{i}.csv") for i, name in enumerate([FLOW, "rain"])]
    stored = run.forecasts[run.forecasts["issued"] == FRAME["date"][650]]
    np.testing.assert_allclose(hydrorun.forecast(run, files).table["forecast"], stored["forecast"])


def test_a_run_without_intervals_gets_them_from_its_stored_errors(tmp_path):
    own, stored = (hydrorun.forecast(fit(tmp_path, intervals=levels)).table for levels in ([0.9], []))
    np.testing.assert_allclose(stored[COLUMNS[3:]], own[COLUMNS[3:]], rtol=0.2)


@pytest.mark.parametrize("folder", sorted(FIXTURES.glob("format-*/*")), ids=lambda folder: folder.name)
def test_every_stored_run_forecasts(folder):
    run = hydrorun.load_run(folder)
    last = run.forecasts[run.forecasts["phase"] == ("live" if run.look_ahead else "test")].iloc[-1]
    table = hydrorun.forecast(run, overrides={"end": last["issued"].isoformat()}).table
    columns = [name for name in COLUMNS[3:] if name in last]
    np.testing.assert_allclose(table[columns].iloc[-1], last[columns].astype(float), rtol=1e-6)
