"""Forecasting when the newest values are missing, or the file is not what it should be."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import hydrorun
from tests.helpers import STRATEGIES, cli
from tests.records import FIXTURES, archive_of, river

FRAME = river(1400)
DAYS = FRAME["date"]


def without(rows, column="flow", end=1300, frame=FRAME):
    latest = frame[: end + 1].copy()
    latest.loc[list(rows), column] = np.nan
    return latest


def width(outlook):
    return outlook.table["upper90"] - outlook.table["lower90"]


@pytest.mark.parametrize(
    "keys",
    [{"strategy": each} for each in STRATEGIES] + [{"wavelet": {"name": "db2", "level": 4}}, {"horizons": [2, 3]}],
    ids=str,
)
@pytest.mark.parametrize("rows", [[1298, 1299, 1300], [1297, 1299]], ids=["to the end", "just before it"])
def test_bridging_is_writing_in_the_runs_own_forecasts_by_hand(fit, station, keys, rows):
    run, latest = fit(**keys), without(rows)
    bridged = hydrorun.forecast(run, station(latest))
    nearest = run.config["horizons"][0]
    for row in rows:
        latest.loc[row, "flow"] = hydrorun.forecast(run, station(latest[: row + 1 - nearest])).table["forecast"][0]
    by_hand = hydrorun.forecast(run, station(latest))
    np.testing.assert_allclose(bridged.table["forecast"], by_hand.table["forecast"], rtol=1e-9)
    assert (bridged.table["issued"] == DAYS[1300]).all()
    assert bridged.table["notes"].str.contains(f"flow bridged for {len(rows)} days, interval widened").all()


@pytest.mark.parametrize(
    ("lags", "overrides"), [(1, {}), (3, {}), (1, {"fill": 3})], ids=["bridged", "badly", "filled"]
)
def test_the_interval_holds_its_share_in_storms(fit, station, lags, overrides):
    """With three lags, the regression leans on differences that only this river's true flows have."""
    frame = river(2600)
    run, inside, errors = fit(frame[:2000], horizons=[1], lags={"flow": lags, "rain": lags}), [], []
    for end in frame["rain"].rolling(3).sum()[2010:2590].nlargest(16).index:
        path = station(without([end - 2, end - 1, end], end=end, frame=frame))
        (row,) = hydrorun.forecast(run, path, overrides=overrides).table.to_dict("records")
        came = frame["flow"][end + 1]
        inside.append(row["lower90"] <= came <= row["upper90"])
        errors.append([row["forecast"] - came, frame["flow"][end - 3] - came])
        assert "interval widened" in row["notes"]
    assert np.mean(inside) >= 0.8
    own, carried = np.abs(errors).mean(axis=0)
    assert (own < carried / 3) == (lags == 1 and not overrides)


def test_a_joined_station_that_goes_on_shows_the_outage(fit, station):
    flow, rain = FRAME[["date", "flow"]], FRAME[["date", "rain"]]
    run = fit(flow[:1200], data={"join": [{"path": station(rain[:1200], "rain.csv")}]})
    table = hydrorun.forecast(run, [station(flow[:1299]), station(rain[:1301], "rain.csv")]).table
    assert (table["issued"][0], "bridged for 2 days" in table["notes"][0]) == (DAYS[1300], True)


@pytest.mark.parametrize(
    ("step", "at", "issued"),
    [
        ("D", "2004-01-10", "2004-01-10"),
        ("D", "2004-01-10T06:00", "2004-01-09"),
        ("MS", "2030-06-01", "2030-06-01"),
        ("MS", "2030-06-15", "2030-05-01"),
    ],
)
def test_a_replay_leaves_out_the_step_that_is_under_way(fit, step, at, issued):
    run = fit(river(1200 if step == "D" else 400, step))
    assert hydrorun.forecast(run, at=at).table["issued"][0] == pd.Timestamp(issued)


def test_a_longer_outage_has_a_wider_interval(fit, station):
    frame = FRAME.assign(rain=river(1400, seed=1)["rain"])  # so that the rain tells nothing
    run = fit(frame[:1200])
    widths = [width(hydrorun.forecast(run, station(without(range(1301 - k, 1301), frame=frame))))[0] for k in (0, 2, 5)]
    assert widths[0] < widths[1] < widths[2]


def test_the_rain_that_fell_during_an_outage_bridges_it(fit, station):
    run = fit(future={"archive": station(archive_of(FRAME), "archive.csv")})
    outlook = hydrorun.forecast(run, station(without([1298, 1299, 1300])))
    np.testing.assert_allclose(outlook.assumed[-3:], FRAME["flow"][1298:1301], atol=0.35)


def test_a_run_of_the_first_format_bridges_and_gives_chances(station, tmp_path):
    run = hydrorun.load_run(shutil.copytree(FIXTURES / "format-1" / "intervals", tmp_path / "run"))
    latest = pd.read_csv(run.folder / "data" / "river.csv")
    whole = hydrorun.forecast(run, station(latest)).table
    latest.iloc[-2:, 1] = np.nan
    table = hydrorun.forecast(run, station(latest), thresholds={"now": whole["forecast"][0]}).table
    assert table["issued"].equals(whole["issued"])
    assert table["notes"].str.contains("bridged for 2 days, interval widened").all()
    assert table["chance_now"].between(0, 1).all()


def test_a_dead_gauge_is_marked_stale_and_can_be_refused(fit, station, tmp_path):
    run, path = fit(), station(without(range(1281, 1301)))
    result = cli("forecast", run.folder, "--data", path, "--output", tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv", parse_dates=["issued"])
    assert (result.exit_code, table["issued"][0]) == (0, DAYS[1280])
    assert table["notes"].str.startswith("stale").all()
    assert "is stale" in (tmp_path / "out.html").read_text(encoding="utf-8")
    refused = cli("forecast", run.folder, "--data", path, "--at", f"{DAYS[1300]:%F}", "--max-age", "2d")
    assert (refused.exit_code, "20.0 days old" in refused.stderr) == (2, True)


@pytest.mark.parametrize(("days_ago", "code"), [(1, 0), (4, 2)])
def test_age_is_by_the_clock(fit, station, days_ago, code):
    latest = FRAME[-50:].assign(date=pd.date_range(end=pd.Timestamp.now().normalize(), periods=50))
    path = station(latest[:-days_ago])
    assert cli("forecast", fit().folder, "--data", path, "--max-age", "2d", "--output", "-").exit_code == code


def test_a_file_older_than_the_runs_own_is_pointed_out(fit, station):
    run = fit()
    assert hydrorun.forecast(run, station(FRAME[:1000])).table["notes"][0].startswith("old file")
    assert "the model has seen this period" in hydrorun.forecast(run, station(FRAME[:500])).table["notes"][0]
    with pytest.raises(hydrorun.InputError, match="Give a time from 2003-04-20 on"):
        hydrorun.forecast(run, at="2002-01-01")


def test_the_advised_fill_works_and_init_leaves_out_a_column_that_has_ended(fit, station, tmp_path):
    run, path = fit(means={"rain": [8]}), station(without(range(1201, 1301), "rain"))
    refused = cli("forecast", run.folder, "--data", path, "--output", "-")
    advice = re.search(r"--set (\S+)\.$", refused.stderr.strip())[1]
    result = cli("forecast", run.folder, "--data", path, "--output", "-", "--set", advice)
    assert (refused.exit_code, result.exit_code) == (2, 0)
    assert "rain filled for 100 days, interval widened" in result.stdout
    assert "rain (it ends at 2004-04-15)" in hydrorun.init(path, tmp_path / "river.yaml").notes[0]


@pytest.mark.parametrize("stamp", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z", "utc"])
def test_the_latest_file_is_put_on_the_runs_clock(fit, station, stamp):
    hours = river(4000, "h")
    zoned = hours["date"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris")
    hours["date"] = zoned.dt.tz_localize(None)
    run = fit(hours[:3998], data={"timezone": "Europe/Paris"})
    texts = zoned.dt.tz_convert("UTC").dt.strftime("%Y-%m-%dT%H:%MZ") if stamp == "utc" else zoned.dt.strftime(stamp)
    whole, short = (hydrorun.forecast(run, station(each)).table for each in (hours, hours.assign(date=texts)[3998:]))
    pd.testing.assert_frame_equal(short, whole)
    assert short["utc_offset"][0] == "UTC+01:00"


@pytest.mark.parametrize(("shift", "warns"), [(0.0, False), (0.005, False), (0.3, True)])
def test_a_level_is_compared_with_the_runs_by_its_spread(fit, station, shift, warns):
    lake = FRAME.assign(flow=350 + FRAME["flow"] / 20)
    latest = lake[1100:].assign(flow=lake["flow"] + shift)
    assert ("disagrees" in hydrorun.forecast(fit(lake[:1200]), station(latest)).table["notes"][0]) == warns
