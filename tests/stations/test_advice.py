"""The remedy that a refusal offers is typed in as it stands, and must give the right record."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from typer.main import get_command

from hydrorun.cli.app import app
from tests.records import ROOT, river, series
from tests.stations.test_binary_formats import CSV, matlab, netcdf, zipped
from tests.stations.test_formats import AGENCIES, DAYS, MONTHS, by_year, lines, workbook

COMMAND = get_command(app)
"""Built once, as that takes longer than reading a file."""
OTHER = DAYS.assign(flow=DAYS["flow"] + 1)
WHOLE = DAYS.assign(flow=(DAYS["flow"] * 1000).round())
FROM_1994 = DAYS.assign(date=pd.date_range("1994-01-01", periods=90))
QUARTERS = river(400, "15min")[["date", "flow"]]


def csv(*frames, **options):
    return pd.concat(frames).to_csv(index=False, **options)


def irregular():
    """A level that changes only at midnight, read at any times."""
    rng = np.random.default_rng(0)
    minutes = [[0, *sorted(rng.choice(np.arange(1, 1440), 3, replace=False))] for _ in range(91)]
    times = [
        pd.Timestamp("2001-01-01") + pd.Timedelta(days=day, minutes=int(m)) for day in range(91) for m in minutes[day]
    ]
    return pd.DataFrame({"date": times, "flow": np.repeat([*DAYS["flow"], 1.0], 4)})


CASES = {
    "target": (csv(DAYS.rename(columns={"flow": "Mire, upper"}).assign(Beck=OTHER["flow"])), DAYS),
    "date": (csv(DAYS.assign(**{"checked date": DAYS["date"] + pd.Timedelta(days=400)})), DAYS),
    "date_format": (csv(DAYS[:10], date_format="%d/%m/%Y 00:00"), DAYS[:10]),
    "date_format, a rare one": (csv(DAYS, date_format="%d%m%Y"), DAYS),
    "decimal": (
        "date;flow\n" + "".join(f"{t:%Y-%m-%d};{q:,.0f}\n" for t, q in WHOLE.to_numpy()) + "2001-04-01;5\n",
        pd.concat([WHOLE, pd.DataFrame({"date": [pd.Timestamp("2001-04-01")], "flow": 5})]),
    ),
    "missing": (csv(DAYS) + "2001-04-01,Weed\n2001-04-02,no gauge\n", DAYS),
    "duplicates": (csv(DAYS, OTHER[5:6]), DAYS),
    "where": (csv(DAYS.assign(station="007"), OTHER.assign(station="008")), DAYS),
    "where, twice": (
        csv(
            *(
                frame.assign(site=site, what=what)
                for frame, site, what in [(DAYS, "A", "Q"), (OTHER, "A", "H"), (OTHER, "B", "Q"), (OTHER, "B", "H")]
            )
        ),
        DAYS,
    ),
    "where, in IMGW's": (
        AGENCIES["IMGW"][0] + AGENCIES["IMGW"][0].replace("100000010", "100000020").replace("90,", "90,1"),
        DAYS,
    ),
    "where, in netCDF": (lambda path: path.write_bytes(netcdf(stations=[11, 22])), DAYS),
    "sheet": (lambda path: workbook(path, **{"2001": DAYS, "Lower gauge": OTHER}), DAYS),
    "member": (lambda path: path.write_bytes(zipped(**{"the upper.csv": CSV, "lower.csv": csv(OTHER)})), DAYS),
    "water_year": (
        by_year(["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]),
        MONTHS.assign(date=MONTHS["date"] + pd.DateOffset(months=9)),
    ),
    "resample": (csv(irregular()), DAYS),
    "resample, for one stray": (
        csv(QUARTERS, QUARTERS[7:8].assign(date=pd.Timestamp("2001-01-01 01:52"))),
        QUARTERS[:-1],
    ),
    "step": (lines("{q}"), FROM_1994),
    "step and decimal": (lines("{q}", comma=True), FROM_1994),
    "step, in MATLAB's": (lambda path: path.write_bytes(matlab(Q=DAYS["flow"].to_numpy())), FROM_1994),
}


def follow_the_advice(capsys, path, *options):
    """The facts of the first reading that is not refused, and the keys that led to it."""
    options = list(options)
    for _ in range(3):
        with pytest.raises(SystemExit) as ending:
            COMMAND.main(["inspect", str(path), "--json", *options], prog_name="hydrorun")
        printed = capsys.readouterr()
        if ending.value.code == 0:
            return json.loads(printed.out), " ".join(options)
        assert ending.value.code == 2
        advised = re.search("for example: (--set .*)", printed.err)
        assert advised, printed.err
        options += shlex.split(advised[1])
    raise AssertionError(f"still refused with {options}")


def assert_gives(facts, frame):
    column = facts["columns"][facts["target"]]
    assert (column["valid"], column["sum"]) == (len(frame), pytest.approx(frame["flow"].sum()))
    assert [pd.Timestamp(column[end]) for end in ("first_valid", "last_valid")] == frame["date"].iloc[[0, -1]].tolist()


@pytest.mark.parametrize("case", CASES)
def test_the_advice_gives_the_right_record(station, capsys, case):
    content, expected = CASES[case]
    path = station("" if callable(content) else content)
    if callable(content):
        content(path)
    facts, options = follow_the_advice(capsys, path)
    assert f"data.{re.match(r'[a-z_]+', case)[0]}=" in options
    assert_gives(facts, expected)


def test_the_advice_for_a_change_of_step_and_for_a_join(station, capsys):
    hours = series(np.ones(96), "h").assign(date=lambda frame: frame["date"] - pd.Timedelta(days=4))
    facts, _ = follow_the_advice(capsys, station(csv(hours, QUARTERS)), "--set", "resample=hourly")
    assert_gives(facts, QUARTERS.resample("h", on="date").mean().reset_index())
    rain = station(series(np.ones(24 * 90), "h").rename(columns={"flow": "rain"}), "rain.csv")
    facts, _ = follow_the_advice(capsys, station(csv(DAYS)), "--set", f"join={rain.as_posix()}")
    assert facts["columns"]["rain"]["sum"] == 24 * 90


def test_every_key_that_the_reader_advises_has_a_case():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "hydrorun" / "stations").rglob("*.py"))
    advised = set(re.findall(r'[{ ]f?"(?:data|\{[a-z.]*key\})\.(\w+)":', source))
    assert advised - {re.match(r"[a-z_]+", case)[0] for case in CASES} == {"start", "end"}
