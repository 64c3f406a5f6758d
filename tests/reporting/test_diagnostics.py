"""The flow-duration curve, the errors' autocorrelation, and the hydrograph that can be zoomed."""

import itertools
import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hydrorun
from hydrorun.reporting.comparison.figures import set_apart
from hydrorun.reporting.formats.document import Picture
from hydrorun.reporting.run.figures import FIGURES
from hydrorun.reporting.run.page import render_page
from tests.helpers import NO_PLOTS
from tests.records import river

CLICKS = """<script>
const control = (name) => document.querySelector(`[name=${name}]`), seen = [];
const [key, canvas] = ["output", "canvas"].map((tag) => document.querySelector(tag));
const look = () => seen.push([key.firstChild.textContent, canvas.toDataURL().length]);
look();
for (const name of ["log", "flood", "all"]) { control(name).click(); look(); }
document.title = JSON.stringify(seen);
</script>"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    frame = river().rename(columns={"flow": "</script>Q"})
    model = {"model": {"type": "committee", "networks": 1}, "optimizer": {"epochs": 3}, **NO_PLOTS}
    spec = {"data": {"path": frame, "target": "</script>Q"}, "horizons": [2], "intervals": [0.9], **model}
    return hydrorun.fit(spec, tmp_path_factory.mktemp("drawn"))


@pytest.fixture(scope="module")
def page(run):
    """The run's page with one stand-in for its pictures, which no test here looks at."""
    return render_page(run, [Picture("skill", "", b"", 7.2)])


def in_test(run):
    return run.forecasts.query("phase == 'test'")


def test_each_point_of_the_duration_curve_is_reached_that_often(run):
    lines = FIGURES["flow-duration"].draw(run).axes[0].lines
    for line, values in zip(lines, (in_test(run)["observed"], in_test(run)["forecast"]), strict=True):
        expected = [100 * (values >= value).sum() / (len(values) + 1) for value in line.get_ydata()]
        np.testing.assert_allclose(line.get_xdata(), expected, atol=0.6)


def test_the_bars_are_the_errors_autocorrelation(run):
    errors = (in_test(run)["observed"] - in_test(run)["forecast"]).to_numpy()
    sums = np.correlate(errors - errors.mean(), errors - errors.mean(), "full")[len(errors) - 1 :]
    within, beyond = (each.get_segments() for each in FIGURES["residual-acf"].draw(run).axes[0].collections)
    assert len(within) == 1
    np.testing.assert_allclose([bar[1, 1] for bar in (*within, *beyond)], sums[1:31] / sums[0], atol=1e-9)


def test_a_committee_shows_no_epoch_as_kept_and_an_unknown_unit_is_left_off(run):
    legend = run.plot("training").legends[0]
    assert "Epoch kept" not in [text.get_text() for text in legend.texts]
    assert "votes twice" in legend.get_title().get_text()
    assert FIGURES["skill"].draw(run).axes[1].get_ylabel() == "RMSE"


def test_the_page_opens_with_the_verdict_and_holds_every_value(run, page):
    assert page.index('<p class="box') < page.index("<canvas") < page.index("<table>")
    assert not re.search(r"</script>Q|https?://", page)
    data = json.loads(re.search('type="application/json">(.*?)</script>', page)[1])
    drawn = np.frombuffer(b64decode(data["horizons"][0]["lines"][0]["values"]), "<f4")
    assert np.isnan(drawn[0])
    np.testing.assert_allclose(drawn[1:], in_test(run)["forecast"], rtol=1e-6)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_browser_zooms_to_the_peak_and_back_and_changes_the_scale(run, page, tmp_path):
    (tmp_path / "page.html").write_text(page + CLICKS, encoding="utf-8")
    options = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    options += [f"--user-data-dir={tmp_path}", "--dump-dom", *["--no-sandbox"] * (os.geteuid() == 0)]
    shown = subprocess.run(["chromium", *options, (tmp_path / "page.html").as_uri()], capture_output=True, check=True)
    whole, logged, flood, back = json.loads(unescape(re.search("<title>(.*?)<", shown.stdout.decode())[1]))
    assert whole[0] == logged[0] == "2002-02-25 to 2002-08-23"
    assert whole != logged == back
    start, end = flood[0].split(" to ")
    assert flood[0] != whole[0]
    assert start <= str(in_test(run).set_index("valid")["observed"].idxmax().date()) <= end


@given(st.lists(st.tuples(st.integers(80, 100), st.integers(0, 20)), max_size=15))
def test_no_marker_of_a_taylor_diagram_hides_another(points):
    markers = set_apart([complex(x, y) / 100 for x, y in points] + [0.3j], 0.05)
    assert all(abs(one - other) >= 0.05 for one, other in itertools.combinations([1, *markers], 2))
    assert markers[-1] == 0.3j
