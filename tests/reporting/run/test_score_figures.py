"""The figures of skill, of forecasts against observations, and of errors."""

from math import nan

import pytest

from hydrorun.reporting.run.score_figures import errors, scatter, skill
from tests.reporting.drawing.artists import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    assert_has,
    assert_layout,
    each,
    legend_labels,
    shares,
    ticks,
)
from tests.reporting.run.made import OBSERVED, made_run, table


def test_skill_has_the_model_in_a_solid_line_among_dashed_baselines():
    figure = skill(made_run([1, 3]))
    assert_layout(figure, (1, 2), (7.2, 3.1))
    nse, rmse = figure.axes
    assert legend_labels(figure) == ["Persistence", "Climatology", "Linear", "Model"]
    assert (each(nse.lines, "color"), each(nse.lines, "marker")) == ([BLUE, GREY, GREEN, ORANGE], list("s^Do"))
    assert_has(nse.lines[0], xdata=[1, 3], ydata=[0.11, 0.13], linestyle="--", markerfacecolor="white")
    assert_has(nse.lines[3], ydata=[0.71, 0.73], linestyle="-", linewidth=1.6)
    assert_has(rmse.lines[3], ydata=[7.1, 7.3])
    assert_has(nse, xlabel="Horizon (days)", ylabel="NSE", xticks=[1, 3], title="")
    assert_has(rmse, ylabel="RMSE (m³/s)", ylim=(0, 7.665))


def test_skill_adds_look_ahead_weather_and_the_honest_scores_of_single_seeds():
    members = table("phase horizon NSE RMSE", ["live", 1, 0.2, 2], ["test", 1, 0.9, 9], ["live", 1, 0.4, 4])
    *lines, seeds = skill(made_run(look_ahead=True, weather=True, members=members)).axes[0].lines[3:]
    assert [(line.get_label(), line.get_color(), round(line.get_ydata()[0], 2)) for line in lines] == [
        ("Live forecast", ORANGE, 0.61),
        ("With look-ahead", PURPLE, 0.71),
        ("Past values only", ORANGE, 0.51),
        ("Perfect weather (look-ahead)", PURPLE, 0.81),
    ]
    assert_has(seeds, ydata=[0.2, 0.4], marker="_", markersize=9, color=ORANGE, label="Single seeds")


def test_up_to_eight_horizons_have_a_tick_each_and_more_have_whole_numbers():
    few = [1, 2, 3, 4, 5, 6, 7, 20]
    assert_has(skill(made_run(few)).axes[0], xticks=few)
    assert ticks(skill(made_run([*few, 21])).axes[0].xaxis, 8, 10) == [8, 9, 10]


def test_skill_keeps_its_scales_with_a_hopeless_score_or_no_error_at_all():
    run = made_run()
    run.metrics["RMSE"] = 0.0
    run.metrics.loc[run.metrics["forecaster"] == "linear", "NSE"] = -50
    assert each(skill(run).axes, "ylim") == [(-1, 1.05), (0, 1)]


def test_a_scatter_is_square_about_the_one_to_one_line():
    figure = scatter(made_run([6]))
    assert_layout(figure, (1, 1), (3.6, 3.7))
    (axes,) = figure.axes
    dots, diagonal = axes.lines
    assert_has(dots, xdata=OBSERVED, ydata=[6.5, 7, 10, 8, 9], color=ORANGE, linestyle="None")
    assert_has(dots, marker="o", markersize=2.5, alpha=0.5, markeredgewidth=0, rasterized=True)
    assert_has(diagonal, xy1=(1, 1), slope=1, color=BLACK, linewidth=0.7)
    assert_has(*axes.texts, text="NSE 0.760", position=(0.04, 0.97))
    assert_has(axes, title="6 days ahead", xlabel="Observed flow (m³/s)", ylabel="Forecast flow (m³/s)")
    assert_has(axes, xlim=(0.55, 10.45), ylim=(0.55, 10.45))
    assert legend_labels(figure) == ["1:1 line"]


def test_a_scatter_has_a_row_for_each_phase_and_labels_only_at_its_edges():
    run = made_run([1, 2], look_ahead=True)
    run.metrics.loc[run.metrics["horizon"] == 1, "NSE"] = nan
    figure = scatter(run)
    assert_layout(figure, (2, 2), (6.6, 6.7))
    assert each(figure.axes, "title") == [
        *("1 day ahead, live", "2 days ahead, live"),
        *("1 day ahead, look-ahead", "2 days ahead, look-ahead"),
    ]
    assert [each(axes.texts, "text") for axes in figure.axes] == [[], ["NSE 0.620"], [], ["NSE 0.720"]]
    assert_has(figure.axes[3].lines[0], ydata=[2.5, 3, 6, 4, 5], color=PURPLE)
    assert [bool(label) for label in each(figure.axes, "xlabel")] == [False, False, True, True]
    assert [bool(label) for label in each(figure.axes, "ylabel")] == [True, False, True, False]
    assert all(shares(axis, figure.axes[0], figure.axes[3]) for axis in "xy")


def test_errors_are_forecast_less_observed_about_a_line_at_zero():
    figure = errors(made_run([1, 2, 3]))
    assert_layout(figure, (1, 3), (7.2, 3.0))
    first = figure.axes[0]
    dots, zero = first.lines
    assert_has(dots, xdata=OBSERVED, ydata=[0.5, 0, -3, -1, -2], color=ORANGE)
    assert_has(zero, ydata=[0, 0], color=BLACK, linewidth=0.7)
    assert_has(first, xlabel="Observed flow (m³/s)", ylabel="Forecast − observed (m³/s)")
    assert ticks(first.yaxis, 0, 12) == [0, 2.5, 5, 7.5, 10]


@pytest.mark.parametrize(("top", "power"), [(0.005, "1e−3"), (0.05, ""), (50_000, ""), (500_000, "1e5")])
def test_only_very_small_or_large_values_are_given_with_a_power_of_ten(top, power):
    (axes,) = errors(made_run()).axes
    axes.set_xlim(0, top)
    formatter = axes.xaxis.get_major_formatter()
    formatter.set_locs([0, top])
    assert formatter.get_offset() == power
