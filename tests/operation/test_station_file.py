"""`forecast` straight from a station file."""

import gzip

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.core.errors import InputError
from tests.helpers import NO_PLOTS, cli
from tests.records import FULDA, river

pytestmark = pytest.mark.usefixtures("no_pages")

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
        (river().eval("rain = rain * 15"), {}, "reads rain in mm"),
        (river(), {"overrides": {"data.target": "rain"}}, "forecasts flows and levels"),
        (river(), {"weights": "nowhere"}, "--weights: there is no"),
        (river(), {"data": FULDA}, "--data goes with a run"),
    ],
)
def test_bad_input(station, frame, options, message):
    with pytest.raises(InputError, match=message):
        hydrorun.forecast(station(frame), **options)


def test_a_short_record_does_not_rule_out_a_larger_flood_than_it_has_seen(station):
    frame = FRAME[FRAME["date"].between("1988-05-01", "1988-10-31")].reset_index(drop=True)
    frame.loc[len(frame) - 1, "rain"] = 150.0
    table = hydrorun.forecast(station(frame), thresholds={"flood": 2.5 * frame["flow"].max()}).table
    assert table["chance_flood"].max() > 0.01


def test_it_warns_of_unread_rain_a_long_gap_and_rain_whose_unit_has_changed(station, tmp_path):
    unnamed = station(FRAME.rename(columns={"rain": "basin"}).drop(columns="temp"))
    assert "If basin is rain in mm" in " ".join(hydrorun.forecast(unnamed).warnings)
    gappy = FRAME.assign(flow=FRAME["flow"].mask(FRAME.index.isin(range(870, 899))))
    assert "back after 29 days missing" in hydrorun.forecast(station(gappy)).table["notes"][0]
    run = hydrorun.fit({"data": station(FRAME[:500]), "model": "pretrained", **NO_PLOTS}, tmp_path)
    inches = station(FRAME[600:].eval("rain = rain / 25.4"), "new.csv")
    assert "check the unit of rain" in hydrorun.forecast(run, inches).table["notes"][0]
    assert "unit" not in hydrorun.forecast(run, station(FRAME[600:], "new.csv")).table["notes"][0]


def test_a_folder_is_refused_with_a_remedy_that_passes_over_earlier_forecasts(station, tmp_path):
    assert cli("forecast", station(FRAME), "--horizons", "1").exit_code == 0
    with pytest.raises(InputError, match=r"name them, as in .*\*\.csv"):
        hydrorun.forecast(tmp_path)
    bulletin = hydrorun.forecast(sorted(tmp_path.glob("*.csv")))
    assert (len(bulletin.outlooks), bulletin.failures) == (1, {})


def test_a_gzip_file_that_is_cut_short_is_refused(station, tmp_path):
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress(station(FRAME).read_bytes())[:-500])
    with pytest.raises(InputError, match=r"cut\.csv\.gz: this gzip file is damaged or cut short"):
        hydrorun.forecast("cut.csv.gz")
