"""The data of the hydrograph that opens a run's page."""

import struct
from base64 import b64decode, b64encode
from math import nan

import numpy as np
import pytest

from hydrorun.reporting.run.zoomable import zoomable_hydrograph
from tests.reporting.drawing.artists import BLACK, ORANGE, PURPLE
from tests.reporting.run.made import LEVEL, RAIN, made_run, two_intervals


def packed(code, *values):
    return b64encode(struct.pack(f"<{len(values)}{code}", *values)).decode()


def line(label, colour, *values, width=1.1):
    return {"label": label, "colour": colour, "width": width, "values": packed("f", *values)}


def test_a_plain_run_gives_its_test_period_and_forecasts():
    assert zoomable_hydrograph(made_run(observed=[2.0, 8.0, 0.0])) == {
        "start": 978_480_000_000,  # 2001-01-03, in milliseconds
        "minutes": packed("i", 0, 1440, 2880),
        "letters": 10,
        "figures": 4,
        "quantity": "Flow (m³/s)",
        "allows_log": True,
        "observed": line("Observed", BLACK, 2, 8, 0, width=1.5),
        "rain": None,
        "horizons": [
            {"label": "1 day ahead", "lines": [line("Forecast", ORANGE, 2, 5, 1)], "lower": None, "upper": None}
        ],
        "peak": 1,
        "flood_steps": 30,
    }


def test_rain_look_ahead_and_the_widest_honest_interval_are_added():
    run = made_run([2], look_ahead=True, observed=[4.0, 8.0], facts={"rain": RAIN}, intervals=two_intervals())
    data = zoomable_hydrograph(run)
    assert data["rain"] == line("Rain (mm)", "#2B8CC4", 2, 3)
    assert data["horizons"] == [
        {
            "label": "2 days ahead",
            "lines": [line("Live forecast", ORANGE, 3, 4), line("With look-ahead", PURPLE, 4, 6)],
            "lower": line("90% interval", ORANGE, 2, 3),
            "upper": line("90% interval", ORANGE, 5, 6),
        }
    ]


def test_a_gap_stays_a_gap_and_a_huge_value_stays_finite():
    data = zoomable_hydrograph(made_run(observed=[1.0, nan, 1e300]))
    values = np.frombuffer(b64decode(data["observed"]["values"]), "<f4")
    np.testing.assert_array_equal(values, [1, nan, np.finfo("f4").max])
    assert data["peak"] == 2


@pytest.mark.parametrize(("step", "letters"), [("1MS", 7), ("dekad", 10), ("7D", 10), ("1h", 16)])
def test_times_are_only_as_exact_as_the_step(step, letters):
    assert zoomable_hydrograph(made_run(step=step))["letters"] == letters


def test_only_a_river_that_flows_has_a_log_scale_and_a_level_has_more_figures():
    level = zoomable_hydrograph(made_run(facts={"kind": LEVEL}))
    assert (level["allows_log"], level["figures"]) == (False, 7)
    assert [zoomable_hydrograph(made_run(observed=[0.0, top]))["allows_log"] for top in (0.0, 0.5)] == [False, True]
