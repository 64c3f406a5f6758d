import re
from dataclasses import replace

import numpy as np

from hydrorun.reporting.forecast.bulletin import MARK, bulletin_summary, outlook_summary, render_bulletin
from hydrorun.reporting.forecast.tables import by_risk, last_year_sentences, outlook_table, overview_table, risk
from hydrorun.reporting.formats.document import Document, Picture
from tests.reporting.forecast.made_up import LAST_YEAR, at_risk, issued, record_of

CHART = Picture("", "A chart", b"png", 4.4)


def text_of(html):
    return " ".join(re.sub("<.*?>", " ", html).split())


def test_each_gauges_badge_is_coloured_from_10_percent_and_more_from_50():
    forecasts = [at_risk(chance) for chance in (0.5, 0.499, 0.1, 0.099, np.nan)] + [at_risk(0.9, is_stale=True)]
    page = render_bulletin(forecasts, [CHART] * 6, {})
    badges = [
        ("high", "50%"),
        ("watch", "50%"),
        ("watch", "10%"),
        ("low", "10%"),
        ("low", "unknown"),
        ("stale", "STALE"),
    ]
    assert re.findall(r'<span class="badge (\w+)">(.*?)</span>', page) == badges * 2  # in the overview, and below


def test_a_bulletin_opens_with_what_is_unknown_and_an_overview_that_links_to_each_gauge():
    forecasts = [issued(name="<Wye>", columns={"notes": "gap; late"}), at_risk(0.9, name="Usk", is_stale=True)]
    page = render_bulletin(forecasts, [CHART, CHART._replace(png=b"two")], {"Dee": "No file."})
    assert [text_of(box) for box in re.findall('<p class="box bad">(.*?)</p>', page)] == [
        "No forecast for Dee. No file.",
        "The forecast for Usk is stale. Every time that it forecasts is past, so its risk now is unknown.",
    ]
    assert [text_of(item) for item in re.findall("<li>(.*?)</li>", page, re.DOTALL)] == [
        "25% &lt;Wye&gt; above 19.04 m³/s (highest 5%); issued 2001-01-20 gap; late",
        "STALE Usk issued 2001-01-20",
    ]
    assert re.findall('href="#(.*?)"', page) == re.findall('<section id="(.*?)"', page) == ["gauge-1", "gauge-2"]
    assert re.findall('base64,(.*?)"', page) == ["cG5n", "dHdv"]
    assert page.count("chance of being") == 1


def test_a_bulletin_of_one_gauge_has_its_warnings_table_and_track_record_but_no_overview():
    page = render_bulletin([issued(horizons=[1], warnings=["Mind it."], last_year=LAST_YEAR)], [CHART], {})
    assert MARK in page
    assert re.search(r"Made \d{4}-\d\d-\d\d \d\d:\d\d \S", page)
    assert "<ol" not in page
    assert text_of(re.search("<section.*</section>", page, re.DOTALL)[0]) == (
        "Mirebeck 25% chance of being above 19.04 m³/s (highest 5%) Mind it. "
        "flow (m³/s), issued 2001-01-20 Horizon Valid Forecast t+1 2001-01-21 31.00 "
        "On the file&#39;s last 365 days, the pretrained network&#39;s RMSE at t+1 would have been 0.5000, against "
        "0.7500 for persistence."
    )


def test_a_notebook_shows_one_forecast_with_its_warnings_chart_and_notes():
    forecast = issued(replace(record_of([1, 2]), notes=("Read as mm.",)), warnings=["Mind it."], last_year=LAST_YEAR)
    assert outlook_summary(forecast, CHART) == Document(
        "Mirebeck",
        findings=[("Mind it.", True)],
        tables=[outlook_table(forecast)],
        pictures=[CHART],
        notes=[*last_year_sentences(forecast), "Read as mm."],
    )
    assert outlook_summary(forecast, None).pictures == []


def test_a_notebook_shows_many_forecasts_with_each_warning_under_its_gauges_name():
    forecasts = [issued(name="Wye", warnings=["One.", "Two."]), issued(name="Usk", warnings=["Three."])]
    warnings = ["No forecast for Dee. No file.", "Wye: One.", "Wye: Two.", "Usk: Three."]
    assert bulletin_summary(forecasts, {"Dee": "No file."}, ["A note."]) == Document(
        "River bulletin",
        findings=[(warning, True) for warning in warnings],
        tables=[overview_table(forecasts)],
        notes=["A note."],
    )
    assert bulletin_summary([], {}, []) == Document("River bulletin")


def test_a_past_forecast_raises_no_alarm_and_follows_the_current_ones():
    old, calm = at_risk(1.0, name="Old", passed=(1, 2)), at_risk(0.02, name="Calm")
    forecasts = by_risk([old, calm])
    page = render_bulletin(forecasts, [CHART] * 2, {})
    assert [each.gauge.name for each in forecasts] == ["Calm", "Old"]
    assert re.findall(r'class="badge (\w+)">([^<]+)', page) == [("low", "2%"), ("stale", "PAST")] * 2
    assert "No current forecast for Old." in page
    assert outlook_table(old).title == "PAST: flow (m³/s), issued 2001-01-20"
    assert overview_table([old]).rows[0][2] == "PAST: was >99% above 40 m³/s (flood)"


def test_the_risk_is_that_of_the_times_to_come():
    assert risk(at_risk(0.9, passed=(2,))).chance == 0


def test_a_gauge_whose_doubted_reading_may_be_a_flood_ranks_as_an_alarm():
    gauges = [at_risk(0.4, name="Wet"), at_risk(0.01, name="Odd", may_hide_a_flood=True), at_risk(0.6, name="High")]
    assert [each.gauge.name for each in by_risk(gauges)] == ["High", "Odd", "Wet"]
    page = render_bulletin(gauges, [CHART] * 3, {})
    assert re.findall("Check (.+) now", page) == ["Odd"]
    assert "Odd CHECK without the doubted reading, a 1% chance of being above 40" in text_of(page)
    assert overview_table(gauges).rows[1][2] == "CHECK: 1% above 40 m³/s (flood)"
