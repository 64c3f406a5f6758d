"""The hydrograph, the largest floods and the decomposition."""

from math import nan

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba

from hydrorun.reporting.run.time_figures import decomposition, floods, hydrograph
from tests.reporting.drawing.artists import (
    BLACK,
    BLUE,
    ORANGE,
    PURPLE,
    assert_has,
    assert_layout,
    corners,
    each,
    legend_labels,
    shares,
    ticks,
)
from tests.reporting.run.made import FLOW, RAIN, made_run, made_spec, two_intervals

DAYS = 11_325 + np.arange(3)
"""2001-01-03 and the next two days, as matplotlib counts them."""


def test_a_hydrograph_breaks_its_lines_at_a_gap():
    figure = hydrograph(made_run(observed=[2.0, nan, 8.0]))
    assert_layout(figure, (1, 1), (7.2, 3.4))
    (axes,) = figure.axes
    observed, forecast = axes.lines
    assert_has(observed, xydata=np.c_[DAYS, [2, nan, 8]], color=BLACK, linewidth=1.5, alpha=0.55)
    assert_has(forecast, xydata=np.c_[DAYS, [2, nan, 5]], color=ORANGE, linewidth=0.7)
    assert_has(axes, title="1 day ahead", ylabel="Flow (m³/s)", xlim=DAYS[[0, -1]])
    assert legend_labels(figure) == ["Observed", "Forecast"]


def test_a_hydrographs_horizons_share_one_scale_under_the_rain():
    figure = hydrograph(made_run([1, 8], look_ahead=True, observed=[4.0, 8.0, 4.0], facts={"rain": RAIN}))
    assert_layout(figure, (3, 1), (7.2, 5.2))
    rain, near, far = figure.axes
    assert rain.get_gridspec().get_height_ratios() == [0.8, 1.8, 1.8]
    assert_has(rain, ylabel="Rain\n(mm)", ylim=(4.2, 0), xlim=DAYS[[0, -1]])
    assert each(figure.axes, "title") == ["", "1 day ahead", "8 days ahead"]
    assert_has(far.lines[1], ydata=[9, 10, 9], color=ORANGE, label="Live forecast")
    assert_has(far.lines[2], ydata=[10, 12, 10], color=PURPLE, label="With look-ahead")
    for axes in (near, far):
        assert_has(axes, ylim=(1.5, 12.5))  # from the lowest forecast of one to the highest of the other


def test_a_flood_is_drawn_about_its_peak_with_the_first_horizons_interval():
    figure = floods(made_run([1, 2], observed=[2.0, 8.0], intervals=two_intervals()))
    assert_layout(figure, (1, 1), (7.2, 2.8))
    (axes,) = figure.axes
    observed, near, far = axes.lines
    assert_has(observed, xdata=[-3, -2, -1, 0], ydata=[50, 50, 2, 8], color=BLACK, linewidth=1.4)
    assert_has(near, ydata=[nan, nan, 2, 5], color=ORANGE, linestyle="-")
    assert_has(far, ydata=[nan, nan, 3, 6], color=BLUE, linestyle="-")
    (band,) = axes.collections
    assert corners(band) == {(-1, 1), (-1, 4), (0, 4), (0, 7)}
    assert_has(band, facecolor=to_rgba(ORANGE, 0.15), linewidth=0)
    assert_has(axes, title="2001-01-04", xlim=(-10, 10), xlabel="Days from the peak", ylabel="Flow (m³/s)")
    assert legend_labels(figure) == ["Observed", "1 day ahead", "2 days ahead", "90% interval, 1 day ahead"]
    assert (ticks(axes.xaxis, -6, 6), ticks(axes.xaxis, -1, 1)) == ([-6, -3, 0, 3, 6], [-1, 0, 1])
    assert ticks(axes.xaxis, 0, 6) == [0, 3, 6]  # as if it were symmetric


def test_forecasts_of_a_flood_that_look_ahead_are_dotted():
    _, live, leaky = floods(made_run(look_ahead=True, observed=[8.0])).axes[0].lines
    assert_has(live, ydata=[nan, nan, 3], linestyle="-", label="1 day ahead, live")
    assert_has(leaky, ydata=[nan, nan, 5], linestyle=":", label="1 day ahead, look-ahead")


def test_floods_stand_three_to_a_row_with_the_largest_first():
    observed = np.ones(28)
    observed[[0, 7, 14, 21]] = [6, 9, 7, 8]
    figure = floods(made_run(observed=observed, step="1MS"))
    assert_layout(figure, (2, 3), (7.2, 4.9), hidden=2)
    assert each(figure.axes[:4], "title") == ["2001-10", "2002-12", "2002-05", "2001-03"]
    assert_has(figure.axes[0].lines[0], xdata=range(-6, 7), ydata=[1] * 6 + [9] + [1] * 6)


@pytest.mark.parametrize(("step", "title"), [("dekad", "2001-01-21"), ("15min", "2001-01-01 00:30")])
def test_a_floods_title_is_as_exact_as_the_step(step, title):
    assert_has(floods(made_run(observed=[8.0], step=step)).axes[0], title=title)


def components(**parts):
    return pd.DataFrame({"time": pd.date_range("2001-01-03", periods=2), "series": [5, 7], **parts})


def test_a_decomposition_has_the_series_above_its_parts():
    spec = made_spec(wavelet={"name": "haar", "level": 1}, ssa={"window": 6, "series": ["rain"]})
    run = made_run(facts={"decomposed": FLOW}, specs=[made_spec(), spec], components=components(D1=[1, 2], A1=[4, 5]))
    figure = decomposition(run)
    assert_layout(figure, (3, 1), (7.2, 3.55))
    top, detail, smooth = figure.axes
    assert each(figure.axes, "ylabel") == ["flow", "D1", "A1"]
    assert_has(top, title="haar, level 1, causal undecimated transform: flow (m³/s)", xlim=DAYS[:2])
    assert_has(*top.lines, ydata=[5, 7], color=BLACK, linewidth=0.8)
    assert_has(*detail.lines, ydata=[1, 2], color=ORANGE, linewidth=0.8)
    assert_has(*smooth.lines, ydata=[4, 5])
    assert shares("x", top, smooth)
    assert figure._align_label_groups["y"].joined(top, smooth)
    assert not figure.legends


def test_a_whole_record_part_is_drawn_beside_what_was_known_at_the_time():
    keys = {"ssa": {"window": 6, "mode": "whole-record"}, "transform": {"flow": ["log", "deseasonalise", "change"]}}
    parts = components(**{"S1": [1, 2], "S1 live": [3, 4]})
    figure = decomposition(made_run(look_ahead=True, facts={"decomposed": FLOW}, keys=keys, components=parts))
    top, part = figure.axes
    assert_has(top, title="window 6, whole-record SSA: flow after log and deseasonalise")
    known, whole = part.lines
    assert_has(known, ydata=[3, 4], color=ORANGE)
    assert_has(whole, ydata=[1, 2], color=PURPLE, linewidth=0.8)
    assert legend_labels(figure) == ["As known at the time", "Whole record (look-ahead)"]


def test_a_run_that_decomposes_nothing_has_no_such_figure():
    assert decomposition(made_run()) is None
