"""What `inspect` finds in a record."""

import json

import numpy as np
import pytest

import hydrorun
from tests.helpers import cli
from tests.records import river


@pytest.fixture
def faulty(station):
    frame = river(800)
    frame.loc[100:109, "flow"] = np.nan
    frame.loc[200:219, "flow"] = 3.3
    frame.loc[300:304, "flow"] = 0
    frame.loc[398:402, ["flow", "rain"]] = [4.0, 0.0]
    frame.loc[400, "flow"] = 400
    return frame, station(frame.rename(columns={"flow": "Q (m3/s)"}))


def test_planted_faults_are_found(faulty):
    frame, path = faulty
    facts = json.loads(cli("inspect", path, "--json").stdout)
    flow = facts["columns"][facts["target"]]
    assert (flow["unit"], flow["valid"], flow["gaps"], facts["dry_steps"]) == ("m³/s", 790, 1, 5)
    assert flow["mean"] == pytest.approx(frame["flow"].mean())
    assert flow["longest_gaps"] == [{"start": "2001-04-11", "steps": 10}]
    assert facts["flat_runs"] == [{"start": "2001-07-20", "steps": 20}]
    assert facts["spikes"] == [{"time": "2002-02-05", "value": 400}]


def test_a_sound_record_raises_no_suspicion(station):
    facts = hydrorun.inspect(station(river(1500))).facts
    assert (facts["spikes"], facts["flat_runs"]) == ([], [])
    assert 0 in facts["suggested_lags"]["rain"]


def test_text_and_figures(faulty, tmp_path):
    result = cli("inspect", faulty[1], "--plots", tmp_path / "figures")
    assert "10 days from 2001-04-11" in result.stdout
    names = {path.stem for path in (tmp_path / "figures").glob("*.png")}
    assert names == {"hydrograph", "acf", "pacf", "spectrum", "rain-flow"}


def test_an_ambiguity_is_settled_on_the_command_line(station):
    frame = river(60)
    path = station(frame.assign(discharge=frame["flow"] * 2).rename(columns={"flow": "streamflow"}))
    refused = cli("inspect", path)
    assert refused.exit_code == 2
    assert "data.target" in refused.stderr
    assert "--set" in refused.stderr
    assert json.loads(cli("inspect", path, "--json", "--set", "data.target=discharge").stdout)["target"] == "discharge"


def test_the_summary_puts_each_fault_in_words(faulty):
    lines = hydrorun.inspect(faulty[1]).document.facts
    assert [lines[label] for label in ("Span", "Gaps", "Dry", "Spikes", "Flat runs")] == [
        "2001-01-01 to 2003-03-11, 800 days",
        "1, with 1.2% of the steps; longest: 10 days from 2001-04-11",
        "5 days (1%)",
        "1 suspect: 400 on 2002-02-05",
        "1; longest: 20 days from 2001-07-20",
    ]


def test_the_summary_of_a_short_sound_record_finds_nothing(station):
    lines = hydrorun.inspect(station(river(50))).document.facts
    found = [lines[label] for label in ("Gaps", "Dry", "Spikes", "Flat runs", "Lags")]
    assert found == ["none", "never", "none suspect", "none", "too few values to suggest"]
