"""The fan chart, by its artists. Times are given as days of January 2001, which run on past 31."""

import struct

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.dates import ConciseDateFormatter, date2num

from hydrorun.reporting.forecast.fan_chart import fan_chart, small_fan_chart
from hydrorun.spec.operation import Threshold
from tests.reporting.forecast.made_up import fitted_until, issued, record_of, with_gauge

NO_LOG = pd.DataFrame()
DAY_ZERO = date2num(pd.Timestamp("2000-12-31"))
ORANGE = "#d55e00"


def axes_of(forecast, logged=NO_LOG, **keys):
    """The panel of the flow."""
    return fan_chart(forecast, logged, **keys).axes[-1]


def artists(axes):
    return {artist.get_label(): artist for artist in (*axes.lines, *axes.collections)}


def points(line):
    """The value on each day that has one."""
    return {x - DAY_ZERO: y for x, y in line.get_xydata().tolist() if not np.isnan(y)}


def band(collection):
    """The lowest and highest value on each day."""
    corners = np.concatenate([path.vertices for path in collection.get_paths()])
    return {x - DAY_ZERO: tuple(np.sort(corners[corners[:, 0] == x, 1])[[0, -1]]) for x in np.unique(corners[:, 0])}


def days_shown(axes):
    return tuple(np.array(axes.get_xlim()) - DAY_ZERO)


def look(line):
    return to_hex(line.get_color()), line.get_marker(), line.get_linestyle(), line.get_zorder()


def shading(collection):
    return to_hex(collection.get_facecolor()[0]), pytest.approx(collection.get_alpha()), collection.get_linewidth()[0]


def bars(container):
    """The height of the bar on each day."""
    return {round(bar.get_center()[0] - DAY_ZERO, 6): bar.get_height() for bar in container}


@pytest.fixture(scope="module")
def figure():
    """Issued on day 20, with intervals, rain, forecast rain, and a gap on days 10 and 11 that was bridged."""
    flow = np.arange(1.0, 21)
    rain = flow / 2
    rain[6] = np.nan
    record = record_of(np.where(np.isin(flow, [10, 11]), np.nan, flow), rain=rain)
    bounds = {"lower80": [29, 28], "upper80": [33, 36], "lower90": [27, 26], "upper90": [35, 38]}
    return fan_chart(issued(record, columns=bounds, assumed=flow, coming={"rain": np.array([4, np.nan])}), NO_LOG)


def test_the_rain_has_a_low_panel_with_the_title_above_the_flow(figure):
    rain, flow = figure.axes
    assert figure.get_figwidth() == 7.2
    assert flow.get_gridspec().get_height_ratios() == [0.7, 2.6]
    assert (rain.get_title(), flow.get_title()) == ("Mirebeck, issued 2001-01-20", "")
    assert (rain.get_ylabel(), flow.get_ylabel()) == ("Rain\n(mm)", "Flow (m³/s)")
    assert days_shown(rain) == days_shown(flow) == (6, 22.5)
    assert [text.get_text() for text in figure.legends[0].texts] == [
        *["Forecast rain", "Observed", "Missing: estimated", "Forecast", "90% interval", "80% interval"],
        *["Replayed 1 day ahead", "Above 19.04 (highest 5%)"],
    ]


def test_the_observations_run_up_to_a_line_at_the_issue_time(figure):
    observed, _, issue_time, *_ = figure.axes[1].lines
    assert points(observed) == {day: day for day in range(6, 21) if day not in (10, 11)}
    assert look(observed) == ("#222222", ".", "-", 3)
    assert list(issue_time.get_xdata()) == [DAY_ZERO + 20] * 2
    assert (look(issue_time), issue_time.get_linewidth()) == (("#888888", "None", ":", 2), 0.6)


def test_estimates_are_hollow_dots_that_are_joined_to_their_neighbours(figure):
    line = artists(figure.axes[1])["Missing: estimated"]
    assert points(line) == {9: 9, 10: 10, 11: 11, 12: 12}
    assert line.get_ydata()[line.get_markevery()].tolist() == [10, 11]
    assert (look(line), line.get_markerfacecolor()) == (("#222222", "o", ":", 2), "white")


def test_the_forecast_and_its_bands_open_from_the_last_observation(figure):
    drawn = artists(figure.axes[1])
    assert points(drawn["Forecast"]) == {20: 20, 21: 31, 22: 32}
    assert (look(drawn["Forecast"]), drawn["Forecast"].get_markevery()) == ((ORANGE, "o", "-", 4), slice(1, None))
    assert band(drawn["90% interval"]) == {20: (20, 20), 21: (27, 35), 22: (26, 38)}
    assert band(drawn["80% interval"]) == {20: (20, 20), 21: (29, 33), 22: (28, 36)}
    assert [shading(drawn[f"{level}% interval"]) for level in (90, 80)] == [(ORANGE, 0.15, 0), (ORANGE, 0.25, 0)]


def test_rain_hangs_from_the_top_and_forecast_rain_is_hatched(figure):
    axes = figure.axes[0]
    fallen, coming = axes.containers
    assert bars(fallen) == {day: day / 2 for day in range(6, 21)} | {7: 0}
    assert bars(coming) == {21: 4, 22: 0}
    assert [fallen[0].get_width(), coming[0].get_width()] == pytest.approx([0.8, 0.8])
    assert [to_hex(bar.get_facecolor()) for bar in (fallen[0], coming[0])] == ["#56b4e9", "#ffffff"]
    assert (to_hex(coming[0].get_edgecolor()), coming[0].get_hatch(), coming[0].get_linewidth()) == (
        "#0072b2",
        "////",
        0.6,
    )
    assert axes.get_ylim() == (10.5, 0)


def test_days_are_evenly_spaced_and_written_with_their_month(figure):
    axis = figure.axes[1].xaxis
    locator = axis.get_major_locator()
    assert (locator.minticks, set(locator.maxticks.values()), locator.interval_multiples) == (3, {9}, False)
    assert axis.get_major_formatter()(DAY_ZERO + 6) == "06 Jan"


def test_without_a_log_the_crosses_are_replayed(figure):
    line = artists(figure.axes[1])["Replayed 1 day ahead"]
    assert points(line) == {day: day - 1.5 for day in range(6, 21)}  # day 6 was forecast from step 4
    assert look(line) == (ORANGE, "x", "None", 2)


def test_without_thresholds_a_line_marks_the_high_flow_as_it_is_printed(figure):
    assert list(artists(figure.axes[1])["Above 19.04 (highest 5%)"].get_ydata()) == [19.04, 19.04]


def test_without_an_observation_at_the_issue_time_the_bands_start_wide():
    columns = {}
    for level in (50, 60, 70, 80, 90):
        columns |= {f"lower{level}": [27, 26], f"upper{level}": [35, 38]}
    drawn = artists(axes_of(issued(record_of([1, 2, np.nan]), columns=columns, assumed=np.array([1, 2, 2.5]))))
    assert points(drawn["Forecast"]) == {3: 2.5, 4: 31, 5: 32}
    assert band(drawn["90% interval"]) == {3: (27, 35), 4: (27, 35), 5: (26, 38)}
    assert [drawn[f"{level}% interval"].get_alpha() for level in (70, 60, 50)] == pytest.approx([0.35, 0.45, 0.5])


def test_a_short_record_is_shown_whole_with_only_what_is_known():
    axes = axes_of(issued(record_of([1, np.nan, 30]), horizons=[2, 3], is_stale=True), width=20)
    assert axes.figure.axes == [axes]  # the record has no rain
    assert axes.figure.get_size_inches() == pytest.approx([20, 3.4])
    assert days_shown(axes) == (1, 6.5)
    assert axes.get_title() == "STALE: every time forecast is past"
    labels = [text.get_text() for text in axes.figure.legends[0].texts]
    assert labels == ["Observed", "Forecast", "Replayed 2 days ahead", "Above 19.04 (highest 5%)"]
    assert points(artists(axes)["Replayed 2 days ahead"]) == {3: 0.5}


def test_the_past_is_three_times_the_furthest_horizon_and_no_replay_is_from_before_the_fit():
    record = record_of(range(1, 31), rain=np.ones(30))
    axes = axes_of(with_gauge(fitted_until(issued(record, horizons=[2, 6]), "2001-01-27"), rain=None))
    assert axes.figure.axes == [axes]
    assert days_shown(axes) == (12, 36.5)
    assert points(artists(axes)["Replayed 2 days ahead"]) == {29: 26.5, 30: 27.5}


def test_a_stale_forecast_is_shown_up_to_the_records_end_with_the_rain_since():
    forecast = issued(record_of(range(1, 9), rain=np.ones(8)), issue=2, is_stale=True)
    rain, flow = fan_chart(fitted_until(forecast, "2001-01-03"), NO_LOG).axes
    assert rain.get_title() == "STALE: Mirebeck, issued 2001-01-03"
    assert days_shown(flow) == (1, 8.5)
    assert points(artists(flow)["Observed"]) == {1: 1, 2: 2, 3: 3}
    assert [bars(each) for each in rain.containers] == [dict.fromkeys(range(1, 9), 1)]
    assert "Replayed 1 day ahead" not in artists(flow)


def log_of(*rows):
    """From rows of the day of issue, the horizon, the forecast and whether it was a replay."""
    log = pd.DataFrame(rows, columns=["day", "horizon", "forecast", "replay"])
    time = pd.Timestamp("2000-12-31") + pd.to_timedelta(log["day"], "D")
    return log.assign(issued=time, valid=time + pd.to_timedelta(log["horizon"], "D"))


def test_the_crosses_are_the_first_forecasts_that_were_really_issued_for_the_days_shown():
    in_view = [(5, 1, 2, False), (10, 1, 3, True), (10, 2, 4, False), (10, 1, 5, False), (10, 1, 6, False)]
    drawn = artists(axes_of(issued(), log_of((4, 1, 1, False), *in_view, (19, 1, 7, False), (20, 1, 8, False))))
    assert points(drawn["Issued 1 day ahead"]) == {6: 2, 11: 5, 20: 7}
    assert look(drawn["Issued 1 day ahead"]) == (ORANGE, "x", "None", 2)
    assert "Replayed 1 day ahead" not in drawn


def test_a_log_with_nothing_in_view_leaves_the_crosses_to_be_replayed():
    axes = axes_of(issued(), log_of((1, 1, 9, False)), width=4.4)
    assert "Replayed 1 day ahead" in artists(axes)
    assert (axes.get_title(), set(axes.xaxis.get_major_locator().maxticks.values())) == ("", {6})


def test_a_threshold_that_would_stretch_the_axis_over_fourfold_is_only_named():
    """What is drawn runs from 4.5 to 32, so four times its range is 110."""
    thresholds = {"a": Threshold(above=114.5), "b": Threshold(above=115), "c": Threshold(below=-78)}
    lines = axes_of(issued(thresholds=thresholds | {"d": Threshold(below=-79)})).lines[-4:]
    assert [(line.get_label(), list(line.get_ydata()), line.get_linestyle()) for line in lines] == [
        ("Above 114.5 (a)", [114.5, 114.5], "--"),
        ("Above 115 (b), off the scale", [], "-."),
        ("Below -78 (c)", [-78, -78], ":"),
        ("Below -79 (d), off the scale", [], "--"),
    ]
    assert {(line.get_color(), line.get_linewidth()) for line in lines} == {("#AA3377", 1.1)}


def test_the_normal_range_pools_15_days_on_each_side_from_at_least_three_years():
    observed = {"1997-12-26": 10, "1999-01-05": 20, "2000-01-10": 30, "2000-01-24": 70, "2001-01-21": 999}
    days = pd.date_range("1997-12-26", "2001-01-21")
    known = record_of([observed.get(f"{day:%Y-%m-%d}", np.nan) for day in days], "1997-12-26")
    normal = artists(axes_of(with_gauge(issued(), known=known)))["Normal for the season"]
    # 26 December is in reach up to day 10, and 24 January from day 9. The last value is after the issue time.
    assert band(normal) == {6: (15, 25), 7: (15, 25), 8: (15, 25), 9: (17.5, 40), 10: (17.5, 40)}
    assert shading(normal) == ("#009e73", 0.13, 0)


def test_the_normal_range_of_a_month_is_from_that_month_up_to_the_issue_time():
    """Only in the month of issue, January, have three years been observed. It comes again as the last one shown."""
    axes = axes_of(issued(record_of(range(25), "1999-01-01", "1MS"), horizons=[1, 12]))
    januaries = date2num(pd.date_range("1999-01-01", periods=4, freq="YS")) - DAY_ZERO
    assert band(artists(axes)["Normal for the season"]) == dict.fromkeys(januaries, (6, 18))
    assert days_shown(axes) == (januaries[0], januaries[-1] + 15.5)
    assert isinstance(axes.xaxis.get_major_formatter(), ConciseDateFormatter)


def test_hours_are_marked_at_round_times_and_have_bars_to_match():
    rain, flow = fan_chart(issued(record_of([1, 2, 3], step="6h", rain=[1, 2, 3])), NO_LOG).axes
    assert rain.containers[0][0].get_width() == pytest.approx(0.2)
    assert flow.xaxis.get_major_locator().interval_multiples
    assert isinstance(flow.xaxis.get_major_formatter(), ConciseDateFormatter)


def test_the_small_chart_is_a_picture_of_160_dots_to_the_inch():
    picture = small_fan_chart(issued(record_of([1, 2, 3])), NO_LOG)
    assert (picture.caption, picture.inches) == ("The forecast for Mirebeck", 4.4)
    assert struct.unpack(">I", picture.png[16:20]) == (704,)  # the width, in a PNG file's header
