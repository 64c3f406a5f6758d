"""A comparison's figures, by their artists. None is rendered."""

import cmath
import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.contour import ContourSet

from hydrorun.reporting.comparison import figures
from hydrorun.reporting.comparison.figures import Lines, set_apart
from tests.reporting.comparison.made import FLOW, SUBJECT, compared, made_run

ORANGE, BLUE, GREY, BLACK = "#D55E00", "#0072B2", "#888888", "#222222"
LEAKY = made_run("leaky", 0.25, phases={"live": 2.0})
FEW = FLOW[:4]
"""Too few to be resampled, which saves the time."""


def lines(*runs, **options):
    return Lines(compared(*runs, **options).blocks)


def look(line, *names):
    return tuple(getattr(line, f"get_{name}")() for name in names)


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def size_of(figure):
    return pytest.approx(tuple(figure.get_size_inches()))


# What is drawn


def test_each_run_has_its_look_in_the_order_of_its_honest_rmse():
    drawn = lines(LEAKY, made_run("a"), baselines="persistence,linear")
    leaky = {"color": BLUE, "marker": "s"}
    assert [each for _, each in drawn.of(drawn.blocks[0])] == [
        leaky | {"label": "2. leaky, look-ahead", "linestyle": ":", "markerfacecolor": "white"},
        leaky | {"label": "2. leaky, live"},
        {"label": "1. a", "color": ORANGE, "marker": "o"},
        {"label": "Persistence", "color": GREY, "marker": "*", "linestyle": "--"},
    ]
    assert drawn.has_look_ahead


def test_the_shortest_horizon_decides_the_order():
    assert lines(made_run("later", 0.1, horizons=[2]), made_run("soon", 2.0)).names == ["soon", "later"]


def test_only_the_seven_best_runs_are_drawn_and_the_legend_says_so():
    runs = [made_run(name, error, observed=FEW) for error, name in enumerate("abcdefg")]
    drawn = lines(made_run("leaky", 0.0, phases={"live": 9.0}, observed=FEW), *runs, baselines="none")
    assert [entry.name for entry, _ in drawn.of(drawn.blocks[0])] == list("abcdefg")
    assert not drawn.has_look_ahead
    assert figures.skill(drawn, ["R"]).legends[0].get_title().get_text() == "The 7 best of 8 runs"


@pytest.mark.parametrize(
    ("name", "shown"), [("x" * 44, "x" * 44), ("a" * 25 + "b" * 20, "a" * 24 + "…" + "b" * 19), ("a\n b", "a b")]
)
def test_a_name_is_cut_to_one_line_of_44_characters(name, shown):
    drawn = lines(made_run(name, observed=FEW))
    assert next(drawn.of(drawn.blocks[0]))[1]["label"] == f"1. {shown}"


def test_each_drawing_has_its_caption_and_at_most_six_metrics():
    drawings = figures.drawings(compared(made_run(), metrics="all"))
    assert {name: drawing.caption for name, drawing in drawings.items()} == {
        "skill": f"Skill against horizon ({SUBJECT}).",
        "hydrographs": f"Observations and forecasts ({SUBJECT}).",
        "taylor": "Taylor diagram. The green arcs are the RMSE without bias, in observed SDs, so nearer to Observed is "
        "better. A ratio of SDs above 2 is drawn at the rim. Markers that would hide each other are set apart, each "
        f"with a line to its true place ({SUBJECT}).",
    }
    assert [drawing.draw.func.__name__ for drawing in drawings.values()] == list(drawings)
    assert drawings["skill"].draw.args[1] == ["RMSE", "NSE", "R", "PFC", "SNR", "PPTS5"]


def test_drawings_are_numbered_by_group_and_marked_for_look_ahead():
    drawings = figures.drawings(compared(made_run(observed=FEW), LEAKY))
    assert list(drawings) == ["skill-1", "hydrographs-1", "taylor-1", "skill-2", "hydrographs-2", "taylor-2"]
    mark = "LOOK-AHEAD in the dotted lines and hollow marks. They are not real forecasts."
    assert [drawing.mark for drawing in drawings.values()] == [""] * 3 + [mark] * 3


def test_nothing_is_drawn_without_the_test_period():
    assert figures.drawings(compared(made_run(phases={"train": 1.0}), phases="train")) == {}


# Hydrographs

FLOOD = np.array([*[10.0] * 12, 30, *[10.0] * 13])


@pytest.fixture(scope="module")
def hydrographs():
    return figures.hydrographs(lines(made_run("a", 1.0, horizons=(1, 2, 3), observed=FLOOD, lost=[3])))


def test_hydrographs_show_the_test_period_and_ten_days_either_side_of_its_flood(hydrographs):
    for horizon, whole, flood in zip((1, 2, 3), hydrographs.axes[::2], hydrographs.axes[1::2], strict=True):
        expected = np.array([FLOOD, FLOOD + horizon])
        expected[1, 3] = np.nan
        np.testing.assert_array_equal([line.get_ydata() for line in whole.lines], expected)
        np.testing.assert_array_equal([line.get_ydata() for line in flood.lines], expected[:, 2:23])
        np.testing.assert_array_equal(whole.lines[1].get_xdata(), pd.date_range("2001-03-01", "2001-03-26"))
        np.testing.assert_array_equal(flood.lines[1].get_xdata(), range(-10, 11))


def test_the_words_of_hydrographs(hydrographs):
    assert [axes.get_title() for axes in hydrographs.axes[::2]] == ["1 day ahead", "2 days ahead", "3 days ahead"]
    assert [axes.get_title() for axes in hydrographs.axes[1::2]] == ["The flood of 2001-03-13"] * 3
    assert [axes.get_ylabel() for axes in hydrographs.axes] == ["Flow (m³/s)", ""] * 3
    assert [axes.get_xlabel() for axes in hydrographs.axes] == [""] * 5 + ["Days from the peak"]
    assert legend_of(hydrographs) == ["1. a", "Observed"]
    assert hydrographs.legends[0].get_title().get_text() == ""


def test_the_look_of_hydrographs(hydrographs):
    whole, flood = hydrographs.axes[:2]
    assert size_of(hydrographs) == (7.2, 6.4)
    assert whole.get_gridspec().get_width_ratios() == [2, 1]
    assert [look(line, "color", "linewidth") for line in (*whole.lines, *flood.lines)] == [
        *((BLACK, 1.2), (ORANGE, 0.6)),
        *((BLACK, 2.2), (ORANGE, 1.1)),
    ]
    assert whole.lines[1].get_marker() == ""
    assert np.diff(whole.get_xlim()) == 25  # days, with no margin
    assert {axes.get_ylim() for axes in hydrographs.axes} == {whole.get_ylim()}
    assert whole.get_ylim() == pytest.approx((10 - 0.05 * 23, 33 + 0.05 * 23))
    ticks = flood.xaxis.get_major_locator().tick_values
    assert [ticks(0, end).tolist() for end in (2, 5, 6)] == [[0, 1, 2], [0, 1, 2, 3, 4, 5], [0, 2, 4, 6]]


@pytest.mark.parametrize(("observed", "limits"), [(FEW, (4, 16)), (np.full(4, 5.0), (4, 6))])
def test_a_wild_run_does_not_flatten_the_observations(observed, limits):
    figure = figures.hydrographs(lines(made_run("wild", np.array([99, -99, 0, 0]), observed=observed)))
    whole, flood = figure.axes
    assert whole.get_ylim() == limits
    np.testing.assert_array_equal(flood.lines[0].get_ydata(), observed)  # a flood at the start is cut there


# Skill


def test_skill_has_a_panel_for_each_metric_and_a_curve_for_each_run():
    drawn = lines(made_run("a", 1.0, horizons=(1, 2, 5), observed=FEW), made_run("b", 2.0, observed=FEW))
    figure = figures.skill(drawn, ["RMSE", "NSE", "KGE", "R", "BIAS"])
    rmse, nse, *_, bias, _ = figure.axes
    assert {line.get_label(): line.get_xydata().tolist() for line in rmse.lines} == {
        "1. a": [[1, 1], [2, 2], [5, 5]],
        "2. b": [[1, 2]],
        "Persistence": [[1, 3], [2, 3], [5, 3]],
    }
    assert [look(line, "color", "marker") for line in rmse.lines] == [(ORANGE, "o"), (BLUE, "s"), (GREY, "*")]
    assert [axes.get_ylabel() for axes in figure.axes] == ["RMSE (m³/s)", "NSE", "KGE", "R", "BIAS (m³/s)", ""]
    assert [axes.get_visible() for axes in figure.axes] == [True] * 5 + [False]
    assert (rmse.get_xlabel(), rmse.get_xticks().tolist()) == ("Horizon (days)", [1, 2, 5])
    assert (size_of(figure), legend_of(figure)) == ((7.2, 5.6), ["1. a", "2. b", "Persistence"])
    assert list(nse.lines[0].get_ydata()) == [0.75, 0, -5.25]
    assert nse.get_ylim() == (-1, 1.05)
    assert bias.get_ylim()[0] < -5


@pytest.mark.parametrize(("count", "ticks"), [(8, [1, 2, 3, 4, 5, 6, 7, 8]), (9, [0, 1, 2])])
def test_up_to_eight_horizons_have_a_tick_each_and_more_have_whole_numbers(count, ticks):
    figure = figures.skill(lines(made_run(horizons=range(1, count + 1), observed=FEW)), ["R"])
    assert list(figure.axes[0].xaxis.get_major_locator().tick_values(0, 2)) == ticks


# The Taylor diagram

ACROSS = np.array([2.0, 2, -2, -2])
"""As variable as the observations, and uncorrelated with them."""


def run_at(name, x, y=0.0, **keys):
    """A run whose place in a Taylor diagram is x + iy at t+1."""
    return made_run(name, (x - 1) * (FEW - 10) + y * ACROSS, observed=FEW, **keys)


def taylor(*runs):
    return figures.taylor(lines(*runs, baselines="none"))


def places_of(line):
    return [cmath.rect(radius, angle) for angle, radius in line.get_xydata()]


@pytest.fixture(scope="module")
def quarter():
    """A marker is 0.1 of 0.72 × 3.6 inches for a rim of 1.25, and this run is just too near the observations."""
    return taylor(run_at("near", 1.048), run_at("upright", 0, 0.5), run_at("free", 1 - 0.0485))


@pytest.fixture(scope="module")
def half():
    """A marker is 0.1 of 0.72 × 2.4 inches for twice a rim of 2."""
    return taylor(run_at("near", 1.23, horizons=(1, 2, 3)), run_at("wild", -3, 4, horizons=(1, 2, 3)))


def test_a_run_is_drawn_at_its_correlation_and_its_ratio_of_deviations(quarter):
    by_label = {line.get_label(): line for line in quarter.axes[0].lines}
    observed, upright, free = (by_label[label] for label in ("Observed", "3. upright", "2. free"))
    assert places_of(observed) + places_of(upright) + places_of(free) == pytest.approx([1, 0.5j, 0.9515], abs=1e-7)
    assert look(observed, "color", "marker", "clip_on") == (BLACK, "o", False)
    assert look(free, "color", "linestyle", "markersize", "clip_on", "zorder") == (BLUE, "None", 5, False, 3)
    assert legend_of(quarter) == [
        "1. near",
        "2. free",
        "3. upright",
        "Observed",
        "True place, where a marker is set apart",
    ]


def test_a_marker_that_would_hide_another_is_set_apart_on_a_line(quarter, half):
    _, leader, key, marker, *others = quarter.axes[0].lines
    moved = 1.048 + 2 * 0.1 * 1.25 / (0.72 * 3.6)
    assert places_of(leader) + places_of(marker) == pytest.approx([1.048, moved, moved], abs=1e-7)
    names = ("color", "marker", "linewidth", "markersize", "markevery", "clip_on")
    assert look(leader, *names) == (ORANGE, ".", 0.5, 2, [0], False)
    assert (places_of(key), look(key, "color", "markersize"), len(others)) == ([], ("#555555", 2), 2)
    assert places_of(half.axes[0].lines[1]) == pytest.approx([1.23, 1.23 + 2 * 0.1 * 4 / (0.72 * 2.4)], abs=1e-7)


def test_without_a_negative_correlation_the_diagram_is_a_quarter_circle(quarter):
    (axes,) = quarter.axes
    assert (axes.get_thetamin(), axes.get_thetamax(), axes.get_ylim()) == (0, 90, (0, 1.25))
    assert axes.get_yticks().tolist() == [0.5, 1]
    assert np.cos(axes.get_xticks()) == pytest.approx([0, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99])
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "0.4", "0.6", "0.8", "0.9", "0.95", "0.99"]
    assert axes.xaxis.labelpad == 12


def test_with_one_it_is_a_half_circle_and_a_wild_run_is_at_the_rim(half):
    axes = half.axes[0]
    assert (axes.get_thetamax(), axes.get_ylim(), axes.xaxis.labelpad) == (180, (0, 2), -20)
    assert np.cos(axes.get_xticks()[:3]) == pytest.approx([-0.9, -0.5, 0])
    assert places_of(axes.lines[-1]) == pytest.approx([-1.2 + 1.6j])
    assert [each.get_title() for each in half.axes] == ["1 day ahead", "2 days ahead", "3 days ahead"]
    assert size_of(half) == (7.2, 2.4 * 0.6 + 1.2)


def test_the_diagram_grows_with_its_panels_and_its_rim_with_the_widest_run():
    one = taylor(run_at("a", 0.9, 1.2))
    assert (size_of(one), one.axes[0].get_rmax()) == ((4.6, 4.8), pytest.approx(1.1 * 1.5))
    assert size_of(taylor(run_at("a", 0.9, 0.3, horizons=(1, 2)))) == (7.2, 3.6 * 0.9 + 1.2)


def test_the_words_and_the_look_of_the_diagram(quarter):
    (axes,) = quarter.axes
    caption = axes.texts[-1]
    assert look(caption, "text", "position", "rotation", "size") == ("Correlation", (math.pi / 4, 1.55), 315, 7.5)
    assert look(axes.xaxis.label, "text", "size") == ("SD of forecasts / SD observed", 7.5)
    assert axes.titleOffsetTrans.transform((0, 0))[1] == pytest.approx(12 / 72 * quarter.dpi)
    tick = axes.xaxis.majorTicks[0]
    assert (tick.label1.get_size(), tick.get_pad(), look(tick.gridline, "color", "linewidth")) == (
        7,
        0,
        ("#dddddd", 0.5),
    )
    assert {look(label, "text", "size") for label in axes.texts[:-1]} == {
        (text, 6.5) for text in ("0.25", "0.5", "0.75", "1")
    }


@pytest.mark.parametrize(("name", "widest", "rim"), [("quarter", math.pi / 2, 1.25), ("half", math.pi, 2)])
def test_the_arcs_are_at_their_distance_from_the_observations(request, name, widest, rim):
    axes = request.getfixturevalue(name).axes[0]
    (arcs,) = axes.findobj(ContourSet)
    assert (list(arcs.levels), set(arcs.get_linewidth())) == ([0.25, 0.5, 0.75, 1], {0.6})
    assert axes.dataLim.extents[:3] == pytest.approx([0, 0, widest])
    for level, path in zip(arcs.levels, arcs.get_paths(), strict=True):
        angles, radii = path.vertices.T
        assert np.abs(radii * np.exp(1j * angles) - 1) == pytest.approx(level, abs=0.005)
        assert radii.max() == pytest.approx(min(rim, 1 + level), abs=0.02)


def test_constant_forecasts_have_no_place_in_the_diagram():
    assert taylor(run_at("flat", 0)) is None


@pytest.mark.parametrize(
    ("places", "markers"),
    [
        ([0.75, 0.5], [0.75, 0.5]),  # they only touch
        ([1.125], [1.625]),
        ([2j, 2j], [0.5 + 2j, cmath.rect(0.5, math.pi / 6) + 2j]),
        ([3, 3.125, 3.5], [3 + cmath.rect(0.5, math.pi / 6), 3.125 + 0.5j, 3.5]),
    ],
)
def test_a_crowded_marker_moves_to_the_first_free_spot_anticlockwise(places, markers):
    assert set_apart(places, 0.25) == pytest.approx(markers)


def test_a_marker_moves_to_a_wider_ring_and_never_below_the_axis():
    markers = set_apart([5 + 0j] * 8, 0.25)
    assert markers[:7] == pytest.approx([5 + cmath.rect(0.5, hour * math.pi / 6) for hour in range(7)])
    assert abs(markers[7] - 5) == pytest.approx(0.75)
    assert markers[7].imag >= 0
