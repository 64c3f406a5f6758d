"""`future`: training, scoring and forecasting with weather forecasts."""

import numpy as np
import pandas as pd
import pytest

import hydrorun
from hydrorun.models.registry import MODELS
from tests.helpers import NO_PLOTS, STRATEGIES, cli, experiment, scores
from tests.models.test_battery import quick
from tests.records import archive_of, river

FRAME = river(1400)[:1200]
ARCHIVE = archive_of(FRAME)
VALUES = ["forecast", "lower90", "upper90"]


@pytest.fixture
def future(station):
    return lambda archive=ARCHIVE: {"columns": ["rain"], "archive": station(archive, "archive.csv")}


def rows(run, phase="test"):
    return run.forecasts[run.forecasts["phase"] == phase].reset_index(drop=True)


def test_the_phases_are_the_regressions_written_out(fit, future):
    late = ARCHIVE[ARCHIVE["issued"] >= FRAME["date"][400]]
    run = fit(future=future(late), lags={"flow": 1, "rain": 1}, horizons=[2])
    fell = np.column_stack([FRAME["rain"].shift(-1), FRAME["rain"].shift(-2)])
    said = ARCHIVE["rain"].to_numpy().reshape(-1, 4)[:, :2]

    def design(issues, coming):
        return np.column_stack([np.ones(len(issues)), FRAME[["flow", "rain"]].to_numpy()[issues], coming])

    train, test = np.arange(712), np.arange(839, 1196)
    coming = np.where(train[:, None] >= 400, said[train], fell[train])
    weights = np.linalg.lstsq(design(train, coming), FRAME["flow"].to_numpy()[train + 2])[0]
    for phase, values in (("test", said), ("perfect", fell)):
        np.testing.assert_allclose(rows(run, phase)["forecast"][: len(test)], design(test, values[test]) @ weights)
    assert rows(run, "perfect")["look_ahead"].all()
    assert not rows(run)["look_ahead"].any()


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_gains_and_without_an_archive_is_the_past_only_run(fit, future, strategy):
    plain, bare = fit(strategy=strategy), fit(strategy=strategy, future=["rain"])
    run = fit(strategy=strategy, future=future())
    pd.testing.assert_frame_equal(rows(bare)[VALUES], rows(plain)[VALUES], check_exact=True)
    assert rows(run)["past_only"].equals(rows(plain)["forecast"])
    test, perfect = scores(run.metrics, "RMSE"), scores(run.metrics, "RMSE", "perfect")
    assert (perfect < test).all()
    assert (test < 0.7 * scores(plain.metrics, "RMSE")).all()


@pytest.mark.parametrize("kind", MODELS)
def test_every_model_repeats_its_stored_forecast(fit, future, kind):
    frame = FRAME[:500]
    run = fit(frame, future=future(archive_of(frame)), horizons=[2], **quick(kind))
    got = hydrorun.forecast(run, at=FRAME["date"][480]).table
    stored = rows(run)[rows(run)["issued"] == FRAME["date"][480]]
    assert stored["weather"].all()
    np.testing.assert_allclose(got[VALUES], stored[VALUES], rtol=1e-7)


def test_only_a_forecast_at_hand_is_used_and_yesterdays_serves_for_a_day(fit, future):
    days = FRAME["date"]
    run = fit(future=future(ARCHIVE[~ARCHIVE["issued"].between(days[1000], days[1009])]))
    table = rows(run)[rows(run)["issued"] < days[1190]]
    assert set(table.loc[~table["weather"], "issued"]) == set(days[1001:1010])
    assert table.loc[~table["weather"], "forecast"].equals(table.loc[~table["weather"], "past_only"])


@pytest.mark.parametrize("start", [0, 839], ids=["in training", "only in the test"])
def test_intervals_allow_for_the_weather_forecasts_error(fit, future, start):
    frame = river(3000)
    archive = archive_of(frame, error=0.6)
    run = fit(frame, future=future(archive[archive["issued"] >= frame["date"][start * 2099 // 839]]))
    assert run.intervals.query("phase == 'test'")["coverage"].between(0.85, 0.95).all()


def test_the_summary_says_what_was_gained_and_marks_the_bound(fit, future):
    run = fit(future=future())
    printed = " ".join(cli("fit", run.folder / "config.yaml", "--out", run.folder.parent).stdout.split())
    gain = (scores(run.metrics, "Gbench") - scores(run.metrics, "Gbench", forecaster="past_only")).mean()
    assert f"gain {gain:.3f} in mean Gbench" in printed
    assert "LOOK-AHEAD: in the phase perfect" in printed
    table = hydrorun.report(run, phases="perfect").query("forecaster == 'model'")
    assert set(table["phase"]) == {"test", "perfect"}
    assert (table.loc[table["phase"] == "perfect", "best"] == "").all()


def test_a_sweep_ranks_without_the_weather_that_came(station, tmp_path):
    spec = {"data": {"path": station(FRAME)}, "model": "linear", "sweep": {"future": [None, "rain"]}, **NO_PLOTS}
    trials = hydrorun.sweep(spec, tmp_path, jobs=1).trials
    assert trials["score"].nunique() == 1


def coming(days=3, first=1200, **others):
    return pd.DataFrame(
        {"date": pd.date_range(FRAME["date"][0], periods=1300)[first : first + days], "rain": 20.0, **others}
    )


def test_plain_dates_and_values_raise_the_forecast(fit, station):
    run = fit(future=["rain"])
    dry, wet = (hydrorun.forecast(run, future=station(coming().assign(rain=mm), "wx.csv")) for mm in (0.0, 20.0))
    assert (wet.table["forecast"] > dry.table["forecast"] + 1.5).all()
    assert (wet.table["notes"] == "").all()
    assert hydrorun.forecast(run).table["notes"].tolist() == ["no weather forecast"] * 3
    short = hydrorun.forecast(run, future=station(coming(1), "wx.csv")).table
    assert short["notes"].tolist() == ["", "no weather forecast", "no weather forecast"]
    assert short["forecast"][0] == wet.table["forecast"][0]


@pytest.mark.parametrize(
    ("forecast", "code", "expected"),
    [
        (coming(first=1190), 0, "is stale: it ends at 2004-04-08"),
        (coming().rename(columns={"rain": "rain_probability"}), 2, "no column 'rain'"),
        (coming(2), 0, "is short: it has no rain for 2004-04-18"),
        (coming().rename(columns={"date": "valid"}).assign(issued="2004-04-10"), 0, "is 5 days old"),
        (coming().rename(columns={"date": "valid"}).assign(issued="2004-04-16"), 0, "after the issue time"),
        (coming().rename(columns={"rain": "rain (in)"}), 2, "is in in, but the record has it in mm"),
        (coming().assign(rain=700), 2, "seems to be in another unit"),
        (coming().assign(rain=-30), 2, "below 0"),
        (coming().assign(rain=["1", "wet", "2"]), 2, "line 3: rain is 'wet'"),
        (coming().rename(columns={"rain": "wind"}), 2, "no column 'rain'"),
        (pd.concat([coming(), coming(1).assign(rain=3)]), 2, "line 5: 2004-04-16 appears twice, with rain 20 and 3"),
        (river(12, "6h").assign(date=lambda t: t["date"] + pd.Timedelta(days=1201)), 2, "finer than the daily"),
        (coming(9)[::3], 2, "3 days or more apart"),
    ],
)
def test_a_bad_weather_forecast_gets_a_remedy(fit, station, forecast, code, expected):
    frame = river(1201).rename(columns={"rain": "rain (mm)"})
    forecast = forecast.copy()
    column = "valid" if "valid" in forecast else "date"
    if expected != "finer than the daily":
        forecast[column] += pd.Timedelta(days=1)
    run = fit(frame, future=["rain"])
    result = cli("forecast", run.folder, "--future", station(forecast, "wx.csv"), "--output", "-")
    assert result.exit_code == code
    assert expected in " ".join(result.stderr.split())


@pytest.mark.parametrize(
    ("archive", "message"),
    [
        (ARCHIVE.assign(rain=ARCHIVE["rain"] / 25.4), "seems to be in another unit"),
        (ARCHIVE.drop_duplicates("valid").drop(columns="issued"), "must say when each forecast was at hand"),
        (ARCHIVE.rename(columns={"issued": "valid", "valid": "issued"}), "no valid time is later"),
        (ARCHIVE.rename(columns={"issued": "run"}), "Head the two columns of times issued and valid"),
    ],
)
def test_a_bad_archive_is_refused(fit, future, archive, message):
    with pytest.raises(hydrorun.InputError, match=message):
        fit(future=future(archive))


def test_a_file_at_fault_is_not_hidden_by_the_archive_and_an_odd_unit_is_pointed_out(fit, future, station):
    run, at = fit(future=future()), FRAME["date"][1100]
    assert "is stale" in hydrorun.forecast(run, at=at, future=station(coming(first=5), "wx.csv")).warnings[0]
    inches = station(coming(first=1101).rename(columns={"rain": "rain (in)"}), "wx.csv")
    assert "check the weather file" in hydrorun.forecast(run, at=at, future=inches).table["notes"][0]


def test_a_few_dates_are_read_the_way_that_follows_the_record(fit, station):
    run, days = fit(future=["rain"]), coming(first=1187)  # 2, 3 and 4 April
    plain, turned = (
        hydrorun.forecast(run, at="2004-04-01", future=station(each, "wx.csv")).table
        for each in (days, days.assign(date=days["date"].dt.strftime("%d/%m/%Y")))
    )
    pd.testing.assert_frame_equal(plain, turned)
    assert plain["notes"][0] == "replay"


def test_observations_passed_off_as_an_archive_are_pointed_out(fit, future):
    assert "equals what was then observed" in fit(future=future(archive_of(FRAME, error=0))).info["notes"][0]


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("p2", FRAME["rain"].shift(-1), "rain moved up by 1 row"),
        ("p2", FRAME["rain"].rolling(3).sum().shift(-3), "rain summed over the next 3 rows"),
        ("rain_tomorrow", river(1200, seed=1)["rain"], "its name says so"),
        ("p2", FRAME["rain"].shift(1), None),
        ("p2", river(1200, seed=1)["rain"], None),
    ],
)
def test_a_column_shifted_by_hand_draws_a_warning_and_init_leaves_it_out(station, tmp_path, name, column, expected):
    path = station(FRAME.assign(**{name: column}))
    notes = [note for note in experiment(path, lags={"flow": 1, "rain": 1, name: 1}).notes if "LOOK-AHEAD" in note]
    assert [expected in note for note in notes] == ([True] if expected else [])
    spec = hydrorun.init(path, tmp_path / "river.yaml", horizons=[1, 8])  # for which a committee reads every column
    assert (name in spec.text) == (expected is None)


def test_init_tests_from_the_start_of_a_late_archive(station, tmp_path):
    archive = station(ARCHIVE[ARCHIVE["issued"] >= FRAME["date"][950]], "river-forecasts.csv")
    spec = hydrorun.init(station(FRAME), tmp_path / "river.yaml", future=tmp_path)
    run = hydrorun.fit(spec, tmp_path / "runs", overrides={"model.type": "linear", "plots.formats": []})
    assert rows(run)["issued"].min() == FRAME["date"][950]
    assert (run.folder / run.config["future"]["archive"]).read_bytes() == archive.read_bytes()
