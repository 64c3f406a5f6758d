"""From several files to one bulletin; the log, and `verify`."""

import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hydrorun
from tests.helpers import NO_PLOTS, cli
from tests.records import FIXTURES, river

pytestmark = pytest.mark.usefixtures("no_pages")

FRAME = river(1400)
DAYS = FRAME["date"]
QUICK = ["--set", "plots.formats=[]"]


def test_three_commands_and_a_bad_gauge_stops_no_other(station, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("latest").mkdir()
    for seed, name in enumerate(["calm", "rising", "lost", "<b>&"]):
        frame = river(500, seed=seed)
        station(frame[:480], f"{name}.csv")
        frame.loc[499, "rain"] = 45 if name == "rising" else 0
        if name != "lost":
            station(frame, f"latest/{name}.csv")
    station("no dates here", "broken.csv")
    written = cli("init", *sorted(Path().glob("*.csv")))
    assert (written.exit_code, "1 of 5 files failed: broken.csv" in written.stderr) == (2, True)
    Path("bad.yaml").write_text("data: none.csv\nmodel: linear")
    fitted = cli("fit", *sorted(Path().glob("*.yaml")), *QUICK, "--set", "thresholds.flood=12")
    assert (fitted.exit_code, "1 of 5 specs failed: bad.yaml" in fitted.stderr) == (2, True)

    result = cli("forecast", "runs", "--data", "latest", "--threshold", "9.5", "--below", "2")
    assert (result.exit_code, "Error: lost: latest has no lost.csv" in result.stderr) == (2, True)
    table = pd.read_csv("bulletin.csv")
    assert table.columns[6:].tolist() == ["chance_flood", "chance_9.5", "chance_below_2", "gauge", "unit", "notes"]
    assert (len(table), table["gauge"][0]) == (9, "rising")
    page = Path("bulletin.html").read_text(encoding="utf-8")
    assert "No forecast for lost" in page
    assert page.index(">rising<") < page.index(">calm<")
    assert page.count("data:image/png") == 3


def test_a_folder_stands_for_the_newest_finished_run_of_each_name(fit, tmp_path):
    fit(name="a")
    newest, other, unfinished = fit(name="a", lags=1), fit(name="<b>"), fit(name="a")
    info = unfinished.folder / "run.json"
    info.write_text(info.read_text(encoding="utf-8").replace('"complete"', '"running"'), encoding="utf-8")
    bulletin = hydrorun.forecast(tmp_path / "runs")
    assert {outlook.run.folder for outlook in bulletin.outlooks} == {newest.folder, other.folder}
    assert not bulletin.failures
    bulletin.write_page(tmp_path / "page.html")
    assert "<b>" not in (tmp_path / "page.html").read_text(encoding="utf-8")
    with pytest.raises(hydrorun.InputError, match="is not a bulletin"):
        bulletin.write_page(tmp_path / "fitted.csv")


def test_a_sweep_over_stations_gives_each_a_forecast(station, tmp_path):
    files = [str(station(river(500, seed=seed), f"{name}.csv")) for seed, name in enumerate("ab")]
    spec = {"name": "all", "model": "linear", "refit": True, "sweep": {"data.path": files}, **NO_PLOTS}
    bulletin = hydrorun.forecast(hydrorun.sweep(spec, tmp_path / "runs", jobs=1), tmp_path)
    assert sorted(bulletin.table["gauge"]) == ["all a", "all b"]
    assert all("refit_until" in outlook.run.info for outlook in bulletin.outlooks)


def test_verify_scores_what_was_issued_from_the_log_alone(fit, station, tmp_path):
    tables = []
    for end in range(1210, 1230):
        if end in (1210, 1220):  # fitted again halfway
            run = fit(thresholds={"high": 5})
        outlook = hydrorun.forecast(run, station(FRAME[: end + 1]))
        outlook.log()
        tables.append(outlook.table)
    issued = pd.concat(tables).query("horizon == 2").merge(FRAME, left_on="valid", right_on="date")
    for data, due in ((None, issued[:-2]), (station(FRAME), issued)):
        result = hydrorun.verify(tmp_path / "runs", data)
        row, chances = result.table.set_index("horizon").loc[2], result.chances.set_index("horizon").loc[2]
        assert (row["n"], row["unobserved"]) == (len(due), 20 - len(due))
        assert row["RMSE"] == pytest.approx(np.sqrt(((due["forecast"] - due["flow"]) ** 2).mean()))
        assert row["coverage90"] == due["flow"].between(due["lower90"], due["upper90"]).mean()
        assert chances["Brier"] == pytest.approx(((due["chance_high"] - (due["flow"] > 5)) ** 2).mean())
    litres = station(FRAME[1228:].assign(flow=1000 * FRAME["flow"]))
    assert "another unit" in cli("verify", tmp_path / "runs", "--data", litres).stderr
    assert cli("verify", tmp_path / "runs", "--output", tmp_path / "scores.csv").exit_code == 0
    assert len(pd.read_csv(tmp_path / "scores-forecasts.csv")) == 60


def test_no_issued_forecast_is_lost_to_a_rerun_or_a_crash(fit, station):
    run = fit()
    revised = FRAME.assign(flow=FRAME["flow"].where(FRAME.index != 1250, 9.0))
    for frame in (FRAME, FRAME, revised):
        assert cli("forecast", run.folder, "--data", station(frame[:1251])).exit_code == 0
    assert sorted(path.name for path in run.folder.glob("issued/*.csv")) == ["20040604.1.csv", "20040604.csv"]
    with (run.folder / "issued" / "log.jsonl").open("a") as log:
        log.write('["cut sho')
    cli("forecast", run.folder, "--data", station(FRAME), "--at", "2004-06-10", "--output", "-")
    cli("forecast", run.folder, "--data", station(FRAME), "--no-log", "--output", "-")
    result = hydrorun.verify(run, station(FRAME))
    first = result.forecasts.query("horizon == 1")
    assert first[["counted", "replay"]].to_numpy().tolist() == [[True, False], [False, False], [True, True]]
    assert "line 3: damaged" in result.warnings[0]
    assert set(result.table["kind"]) == {"issued", "replayed"}


def test_verify_reads_what_the_first_release_wrote(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1" / "intervals", tmp_path / "run")
    assert "no forecast has been issued" in cli("verify", folder).stderr
    stored = hydrorun.load_run(folder).forecasts.query("phase == 'test'")[:5]
    (folder / "issued").mkdir()
    stored[["issued", "valid", "horizon", "forecast"]].to_csv(folder / "issued" / "old.csv", index=False)
    table = pd.read_csv(io.StringIO(cli("verify", folder, "--output", "-").stdout))
    assert table["MAE"][0] == pytest.approx((stored["forecast"] - stored["observed"]).abs().mean())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--at", "yesterday"], "write the time as 2027-01-04"),
        (["--at", "1990-01-01"], "Give a later time"),
        (["--max-age", "2"], "such as 6h or 2d"),
        (["--threshold", "100 m3/s"], "Write a number alone"),
        (["--future", "wx.csv"], "Add future: [rain]"),
    ],
)
def test_bad_options(fit, options, expected):
    result = cli("forecast", fit().folder, *options)
    assert (result.exit_code, expected in result.stderr) == (2, True)


def test_verify_scores_nothing_against_a_reading_that_a_forecast_would_leave_out(fit, station):
    run = fit()
    hydrorun.forecast(run).log()
    result = hydrorun.verify(run, station(FRAME[:1203].assign(flow=FRAME["flow"].mask(FRAME.index == 1201, 65535))))
    assert result.table["n"].tolist() == [1, 0, 1]
    assert "fitted: flow is 65535 on 2004-04-16, and has otherwise" in result.warnings[0]
