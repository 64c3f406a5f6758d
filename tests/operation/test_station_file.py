"""`forecast` straight from a station file."""

import gzip

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.spec.errors import InputError
from tests.helpers import FULDA, NO_PLOTS, cli, river

VALUES = ["forecast", "lower90", "upper90"]
FRAME = pd.read_csv(FULDA, parse_dates=["date"])[-900:].reset_index(drop=True)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_gives_what_a_fitted_run_gives_and_that_runs_last_year(station, tmp_path):
    path = station(FRAME)
    keys = {"model": "pretrained", "horizons": [1, 3], "intervals": [0.9], **NO_PLOTS}
    keys["split"] = {"test": FRAME["date"].iloc[-365].date().isoformat()}
    run, direct = hydrorun.fit({"data": path, **keys}, tmp_path), hydrorun.forecast(path, horizons=[1, 3])
    np.testing.assert_allclose(direct.table[VALUES], hydrorun.forecast(run).table[VALUES], rtol=1e-6)
    rows = run.forecasts.query("phase == 'test' and horizon == 1")
    errors = [np.sqrt(((rows[name] - rows["observed"]) ** 2).mean()) for name in ("forecast", "persistence")]
    np.testing.assert_allclose(direct.last_year.loc[0, ["n", "RMSE", "RMSE_persistence"]], [365, *errors], rtol=1e-6)


def test_a_replay_and_its_last_year_ignore_what_came_later(station):
    replay = hydrorun.forecast(station(FRAME), at=FRAME["date"][700], thresholds=[50])
    cut = hydrorun.forecast(station(FRAME[:701]), thresholds=[50])
    pd.testing.assert_frame_equal(replay.table.drop(columns="notes"), cut.table.drop(columns="notes"))
    pd.testing.assert_frame_equal(replay.last_year, cut.last_year)


def test_missing_recent_flows_are_bridged_with_wider_intervals(station):
    whole = hydrorun.forecast(station(FRAME[:800])).table
    gappy = hydrorun.forecast(station(FRAME[:800].assign(flow=FRAME["flow"][:797]))).table
    assert gappy["issued"][0] == FRAME["date"][799]
    assert "bridged for 3 days" in gappy["notes"][0]
    assert (gappy["upper90"] - gappy["lower90"])[0] > 1.3 * (whole["upper90"] - whole["lower90"])[0]


def test_heavy_rain_to_come_raises_the_forecast(station):
    def peak(rain):
        days = pd.date_range(FRAME["date"].iloc[-1], periods=5)[1:]
        weather = station(pd.DataFrame({"date": days, "rain": rain}), "wx.csv")
        return hydrorun.forecast(station(FRAME), future=weather).table["forecast"][3]

    assert peak(0.0) < peak(8.0) < peak(30.0) / 1.5


def test_the_command_forecasts_several_files_and_one_bad_file_stops_no_other(station, tmp_path):
    (tmp_path / "packed.csv.gz").write_bytes(gzip.compress(station(FRAME).read_bytes()))
    one = cli("forecast", "packed.csv.gz", "--horizons", "1,2")
    assert one.exit_code == 0
    assert "this file's last year" in one.stdout
    assert pd.read_csv("packed-outlook.csv")["horizon"].tolist() == [1, 2]
    many = cli("forecast", "river.csv", station(river(50), "short.csv"), "packed.csv.gz")
    assert many.exit_code != 0
    assert "needs 90 days" in " ".join(many.output.split())
    assert pd.read_csv("bulletin.csv")["gauge"].nunique() == 2


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (river(600, "h"), {}, "is hourly"),
        (river(89), {}, "has 89"),
        (river(), {"horizons": [8]}, "reaches 7 days ahead"),
        (river().eval("rain = rain / 1000"), {}, "reads rain in mm"),
        (river(), {"weights": "nowhere"}, "--weights: there is no"),
        (river(), {"data": FULDA}, "--data goes with a run"),
    ],
)
def test_bad_input(station, frame, options, message):
    with pytest.raises(InputError, match=message):
        hydrorun.forecast(station(frame), **options)


def test_a_gzip_file_that_is_cut_short_is_refused(station, tmp_path):
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress(station(FRAME).read_bytes())[:-500])
    with pytest.raises(InputError, match=r"cut\.csv\.gz: this gzip file is damaged or cut short"):
        hydrorun.forecast("cut.csv.gz")
