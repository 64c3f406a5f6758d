"""The look that all figures share."""

import struct

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from hydrorun.reporting.drawing import style
from hydrorun.stations.columns import Column
from tests.reporting.drawing.artists import (
    ORANGE,
    PURPLE,
    SKY,
    assert_has,
    assert_layout,
    corners,
    each,
    legend_labels,
    legend_title,
    shares,
    ticks,
)
from tests.reporting.run.made import made_run


@pytest.fixture
def axes():
    return Figure().subplots()


def test_the_settings_are_those_of_a_journals_figure():
    assert style.SETTINGS == {
        "font.size": 8.5, "axes.titlesize": 9, "axes.titlelocation": "left", "axes.spines.top": False,
        "axes.spines.right": False, "axes.linewidth": 0.6, "axes.formatter.useoffset": False,
        "figure.constrained_layout.h_pad": 0.06, "figure.constrained_layout.w_pad": 0.07, "legend.frameon": False,
        "lines.linewidth": 1.0, "lines.markersize": 4, "pdf.fonttype": 42, "svg.fonttype": "none",
        "text.parse_math": False, "agg.path.chunksize": 20_000,
    }  # fmt: skip


def test_a_run_shows_three_horizons_and_its_honest_forecasts_first():
    honest, leaky = made_run([1, 2, 3, 4, 5]), made_run(look_ahead=True, step="1h")
    assert style.shown_horizons(honest) == [1, 3, 5]
    assert style.forecast_lines(honest) == [("test", "Forecast", ORANGE)]
    assert style.forecast_lines(leaky) == [("live", "Live forecast", ORANGE), ("test", "With look-ahead", PURPLE)]
    assert (style.lead(honest, 1), style.lead(leaky, 6)) == ("1 day ahead", "6 hours ahead")


def test_a_new_figure_has_a_grid_even_of_one_row():
    figure, grid = style.new_figure(1, 2, 3.0, sharey=True)
    assert_layout(figure, (1, 2), (7.2, 3))
    assert grid.shape == (1, 2)
    assert shares("y", *grid[0])


def test_a_figure_shows_itself_in_a_notebook():
    figure, _ = style.new_figure(1, 1, 1.0, 2.0)
    figure.clear()
    assert struct.unpack(">II", figure._repr_png_()[16:24]) == (240, 120)


def test_panels_stand_three_to_a_row_but_four_make_a_square():
    shapes = [style.panel_shape(count) for count in range(1, 8)]
    assert shapes == [(1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (2, 3), (3, 3)]


def test_spare_panels_are_hidden_and_only_the_first_of_a_row_is_labelled():
    figure, grid = style.new_figure(2, 2, 3.0)
    style.hide_spare_panels(grid, 3)
    style.label_rows(grid, "Flow")
    assert each(figure.axes, "visible") == [True, True, True, False]
    assert each(figure.axes, "ylabel") == ["Flow", "", "Flow", ""]


@pytest.mark.parametrize(("options", "least", "most"), [({}, 3, 9), ({"most": 7}, 3, 7), ({"most": 6}, 2, 6)])
def test_a_date_axis_spans_the_times_with_short_labels(axes, options, least, most):
    style.date_axis(axes, pd.Series(pd.date_range("1970-01-03", "1970-01-11")), **options)
    locator = axes.xaxis.get_major_locator()
    assert axes.get_xlim() == (2, 10)
    assert (locator.minticks, set(locator.maxticks.values())) == (least, {most})
    assert isinstance(axes.xaxis.get_major_formatter(), dates.ConciseDateFormatter)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [((0.5, 4.99), [1, 2, 3, 5, 7, 10]), ((2, 20), [1, 3, 10]), ((2, 1999), [1, 3, 10]), ((2, 2000), [1, 10]),
     ((0, 5), [1, 10])],
)  # fmt: skip
def test_a_longer_log_axis_has_fewer_ticks_in_a_decade(axes, limits, expected):
    style.log_scale(axes, limits=limits)
    assert ticks(axes.yaxis, 1, 10) == expected


def test_a_log_axis_follows_what_was_drawn_and_has_plain_numbers(axes):
    axes.plot([2, 5], [1, 1e6])
    style.log_scale(axes, "x")
    assert_has(axes, xscale="log", yscale="linear")
    assert ticks(axes.xaxis, 1, 10) == [1, 2, 3, 5, 7, 10]
    assert axes.xaxis.get_major_formatter()(0.03) == "0.03"
    assert set(axes.xaxis.get_minor_formatter().format_ticks([2, 3, 4])) == {""}


def test_rain_hangs_from_the_top_of_its_panel(axes):
    style.rain_panel(axes, pd.Series([0, 2]), np.array([4, 20]), Column("rain", unit="mm"))
    (bars,) = axes.collections
    assert corners(bars) == {(0, 0), (1, 0), (2, 0), (0, 4), (1, 4), (1, 20), (2, 20)}
    assert_has(bars, facecolor=to_rgba(SKY), linewidth=0.4, rasterized=True)
    assert_has(axes, ylim=(21, 0), ylabel="Rain\n(mm)")
    assert [name for name, spine in axes.spines.items() if not spine.get_visible()] == ["bottom", "top"]
    assert not axes.xaxis.get_major_ticks()[0].tick1line.get_visible()


@pytest.mark.parametrize(("limits", "is_cut"), [((-3.1, 0.5), True), ((-3, 0.5), False), ((-9, 0), False)])
def test_a_hopeless_score_is_left_off_the_scale_unless_all_are_poor(axes, limits, is_cut):
    axes.set_ylim(limits)
    style.cut_low_scores(axes)
    if is_cut:
        assert_has(axes, ylim=(-1, 1.05), title="Values below -1 are off the scale")
    else:
        assert_has(axes, ylim=limits, title="")


@pytest.mark.parametrize(("options", "labels"), [({}, ["b", "c", "a"]), ({"by_label": True}, ["a", "b", "c"])])
def test_one_legend_has_each_label_of_every_panel_once(options, labels):
    figure, grid = style.new_figure(1, 2, 3.0)
    colours = {"a": "red", "b": "blue", "c": "green"}
    for axes, own in zip(grid[0], ("bc", "ab"), strict=True):
        for label in own:
            axes.plot([], label=label, color=colours[label])
    style.legend(figure, "Key", **options)
    assert (legend_labels(figure), legend_title(figure)) == (labels, "Key")
    assert each(figure.legends[0].get_lines(), "color") == [colours[label] for label in labels]


@pytest.mark.parametrize(
    ("letters", "width", "height"),
    [
        ([10, 10, 10], 3.61, 3),  # each is 1.2 inches wide
        ([10, 10, 10], 3.59, 3.18),
        ([30, 1, 1], 3.8, 3),  # in one row, each column is only as wide as its own label
        ([30, 1, 1], 3.7, 3.36),
        ([30, 1], 2, 3.18),  # a label that is wider than the figure still has a column
    ],
)
def test_a_figure_grows_by_each_further_row_of_its_legend(letters, width, height):
    figure, grid = style.new_figure(1, 1, 3.0, width)
    for letter, count in zip("abc", letters, strict=False):
        grid[0, 0].plot([], label=letter * count)
    style.legend(figure)
    assert_has(figure, figheight=height)


def test_the_rows_of_a_legend_are_about_equally_full():
    assert style._legend_columns(["0123456789"] * 6, room=6.1) == 3
