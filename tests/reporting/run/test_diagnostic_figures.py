"""The flow-duration curve, the errors' autocorrelation and the reliability diagram."""

from math import nan, sqrt

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba

from hydrorun.reporting.run.diagnostic_figures import flow_duration, reliability_diagram, residual_autocorrelation
from tests.reporting.drawing.artists import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    assert_has,
    assert_layout,
    each,
    legend_labels,
    legend_title,
    shares,
    ticks,
)
from tests.reporting.run.made import LEVEL, made_run


def test_a_duration_curve_ranks_the_values_on_a_log_scale_that_leaves_out_dry_steps():
    figure = flow_duration(made_run([1, 6], look_ahead=True, observed=[0.6, 0.0, 8.0, 4.0]))
    assert_layout(figure, (1, 2), (6.8, 3))
    near, far = figure.axes
    observed, live, leaky = near.lines
    assert_has(observed, xdata=[20, 40, 60, 80], ydata=[8, 4, 0.6, 0], color=BLACK, linewidth=1.6)
    assert_has(live, ydata=[3, 2, 1.15, 1], color=ORANGE)
    assert_has(leaky, ydata=[5, 3, 1.3, 1], color=PURPLE)
    assert_has(near, title="1 day ahead", xlabel="Time exceeded (%)", xlim=(-2, 100), ylabel="Flow (m³/s)")
    assert_has(far, title="6 days ahead", yscale="log", ylim=(0.4, 13))  # the highest forecast is 10
    assert ticks(near.yaxis, 1, 10) == [1, 3, 10]
    assert legend_labels(figure) == ["Observed", "Live forecast", "With look-ahead"]


@pytest.mark.parametrize(
    ("options", "scale"),
    [({"observed": [0.0, 2.0, 3.0]}, "log"), ({"observed": [0.0, 2.0, 2.0]}, "linear"),
     ({"facts": {"kind": LEVEL}}, "linear")],
)  # fmt: skip
def test_only_a_flow_that_varies_has_a_log_scale(options, scale):
    assert_has(flow_duration(made_run(**options)).axes[0], yscale=scale)


def zigzag(count):
    """Observations whose errors alternate, so that their autocorrelation at lag k is ±(1 − k / count)."""
    return [1.0, 2.0] * (count // 2)


def bars(collection):
    """The lag, the foot and the top of each bar."""
    return np.array([[foot[0], foot[1], top[1]] for foot, top in collection.get_segments()])


def test_bars_within_the_horizon_are_grey_and_widen_the_band():
    figure = residual_autocorrelation(made_run([1, 3], look_ahead=True, observed=zigzag(20)))
    assert_layout(figure, (1, 2), (6.8, 2.8))
    near, far = figure.axes
    within, beyond = far.collections
    np.testing.assert_allclose(bars(within), [[1, 0, -0.95], [2, 0, 0.9]])
    np.testing.assert_allclose(bars(beyond), [[3, 0, -0.85], [4, 0, 0.8], [5, 0, -0.75]])
    assert_has(within, color=to_rgba(GREY), linewidth=2, label="Within the horizon: expected")
    assert_has(*near.collections, color=to_rgba(ORANGE), label="From the horizon on")
    for axes, variance in ((near, 1 / 20), (far, (1 + 2 * (0.95**2 + 0.9**2)) / 20)):
        half = 1.96 * sqrt(variance)
        assert_has(*axes.patches, y=-half, height=2 * half, facecolor=to_rgba(SKY, 0.25), linewidth=0)
    assert_has(near, title="1 day ahead, live", xlabel="Lag (days)", ylabel="Autocorrelation of the errors")
    assert shares("y", near, far)
    assert "95% band for no pattern" in legend_labels(figure)


def test_bars_reach_lag_30_or_twice_the_horizon_and_grow_thin():
    near, far = residual_autocorrelation(made_run([1, 20], observed=zigzag(200))).axes
    assert [bars(axes.collections[-1])[-1, 0] for axes in (near, far)] == [30, 40]
    assert_has(far.collections[0], linewidth=1.75)
    assert_has(near, title="1 day ahead")


def test_a_gap_keeps_its_place_among_the_errors_and_the_ends_do_not():
    (axes,) = residual_autocorrelation(made_run(observed=[*zigzag(10), *[nan] * 6, *zigzag(10)])).axes
    assert len(bars(*axes.collections)) == 26 // 4
    assert_has(*axes.patches, y=-1.96 / sqrt(20))


@pytest.mark.parametrize("observed", [zigzag(20)[1:], [2.0] * 20], ids=["too few", "all alike"])
def test_some_errors_have_no_autocorrelation_to_show(observed):
    assert residual_autocorrelation(made_run(observed=observed)) is None


def test_reliability_sets_each_chance_against_how_often_it_came_and_is_hollow_where_that_rests_on_few():
    observed = [9.0] * 5 + [1.0] * 15 + [9.0] * 19
    run = made_run([1, 2], observed=observed, keys={"thresholds": {"flood": 6}})
    chances = pd.Series([0.1] * 20 + [0.9] * 19, run.test_series["time"])
    run.forecasts["chance_flood"] = run.forecasts["valid"].map(chances) / run.forecasts["horizon"]
    figure = reliability_diagram(run)
    assert_layout(figure, (1, 1), (4.4, 3.4))
    (axes,) = figure.axes
    diagonal, near, few, far, _ = axes.lines
    assert_has(diagonal, xy1=(0, 0), slope=1, color=BLACK, linewidth=0.7)
    assert_has(near, xdata=[0.1, 0.9], ydata=[0.25, 1], color=ORANGE, marker="o", linestyle="-")
    assert_has(few, xdata=[0.9], ydata=[1], color=ORANGE, markerfacecolor="white")
    assert_has(far, xdata=[0.05, 0.45], color=BLUE)
    assert_has(axes, title="Above 6 (flood) (m³/s)", xlabel="Chance given", ylabel="How often it came")
    assert_has(axes, xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    assert [axis.get_major_formatter()(0.4) for axis in (axes.xaxis, axes.yaxis)] == ["40%", "40%"]
    assert legend_labels(figure) == ["Reliable", "1 day ahead", "2 days ahead"]
    assert legend_title(figure) == "A hollow mark rests on under 20 forecasts"


@pytest.mark.parametrize(("count", "shown"), [(5, 5), (7, 6)])
def test_the_first_six_thresholds_have_a_panel_each(count, shown):
    run = made_run(keys={"thresholds": list(range(count))})
    run.forecasts[[f"chance_{value}" for value in range(count)]] = 0.5
    figure = reliability_diagram(run)
    assert_layout(figure, (2, 3), (7.2, 6.1), hidden=6 - shown)
    assert each(figure.axes[:shown], "title") == [f"Above {value} (m³/s)" for value in range(shown)]


def test_a_run_without_thresholds_has_no_reliability_diagram():
    assert reliability_diagram(made_run()) is None
