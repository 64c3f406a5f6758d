"""The bulletin: one page with every gauge's forecast, the riskiest first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hydrorun.operation import clock
from hydrorun.operation.issued import IssuedForecast
from hydrorun.reporting.forecast.tables import (
    issued_text,
    last_year_sentences,
    out_of_date,
    outlook_table,
    overview_table,
    risk,
    short_notes,
)
from hydrorun.reporting.formats.document import Document, Picture, TextTable
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.wording import chance_text
from hydrorun.scoring.chances import ALARM

MARK = '<meta name="generator" content="hydrorun bulletin">'
"""The tag by which a file is known to be a bulletin, which a new one may replace."""
_WATCH = 0.1
"""The chance from which a gauge's badge is coloured, although it raises no alarm yet."""


@dataclass(frozen=True)
class _Panel:
    """What the page shows of one gauge."""

    name: str
    issued: str
    out_of_date: str
    """STALE or PAST if every time that it forecasts is over, and else empty."""
    may_hide_a_flood: bool
    level: str
    """The class of its badge: high, watch or low."""
    chance: str
    what: str
    """What it is the chance of, such as "above 100 m³/s (flood)"."""
    notes: list[str]
    track_record: list[str]
    warnings: list[str]
    table: TextTable
    picture: Picture | None


def _level(chance: float) -> str:
    """The class of the badge for a chance of passing a threshold. An unknown chance, NaN, is "low"."""
    if chance >= ALARM:
        return "high"
    if chance >= _WATCH:
        return "watch"
    return "low"


def _panel(forecast: IssuedForecast, chart: Picture | None) -> _Panel:
    """What the page shows of one gauge's forecast, with its fan `chart`."""
    chance, what = risk(forecast)
    return _Panel(
        name=forecast.gauge.name,
        issued=issued_text(forecast),
        out_of_date=out_of_date(forecast),
        may_hide_a_flood=forecast.may_hide_a_flood and not out_of_date(forecast),
        level=_level(chance),
        chance=chance_text(chance) or "unknown",
        what=what,
        notes=short_notes(forecast),
        track_record=last_year_sentences(forecast),
        warnings=forecast.warnings,
        table=outlook_table(forecast),
        picture=chart,
    )


def render_bulletin(
    forecasts: Sequence[IssuedForecast], charts: Sequence[Picture | None], failures: Mapping[str, str]
) -> str:
    """The bulletin as an HTML page, with the `forecasts` in the order given and one of the `charts` for each.

    `failures` has the reason for each gauge that has no forecast.
    """
    gauges = [_panel(forecast, chart) for forecast, chart in zip(forecasts, charts, strict=True)]
    made = f"{clock.read_clock():%Y-%m-%d %H:%M %Z}"
    return environment().get_template("bulletin.html").render(gauges=gauges, failures=failures, made=made, mark=MARK)


def outlook_summary(forecast: IssuedForecast, chart: Picture | None) -> Document:
    """What a notebook shows of one gauge's forecast: its warnings, `chart`, table and notes."""
    return Document(
        forecast.gauge.name,
        findings=[(warning, True) for warning in forecast.warnings],
        tables=[outlook_table(forecast)],
        pictures=[chart] if chart else [],
        notes=[*last_year_sentences(forecast), *forecast.record.notes],
    )


def bulletin_summary(forecasts: Sequence[IssuedForecast], failures: Mapping[str, str], notes: list[str]) -> Document:
    """What a notebook shows of several gauges' forecasts: every warning, a line for each gauge, and the `notes`.

    `failures` has the reason for each gauge that has no forecast.
    """
    warnings = [f"No forecast for {name}. {reason}" for name, reason in failures.items()]
    for forecast in forecasts:
        warnings += [f"{forecast.gauge.name}: {warning}" for warning in forecast.warnings]
    tables = [overview_table(forecasts)] if forecasts else []
    return Document("River bulletin", findings=[(warning, True) for warning in warnings], tables=tables, notes=notes)
