"""The bulletin: one page with every gauge's forecast, the riskiest first."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from hydrorun.operation.issued import IssuedForecast
from hydrorun.reporting.forecast.tables import (
    issued_text,
    last_year_sentences,
    outlook_table,
    overview_table,
    risk,
    short_notes,
)
from hydrorun.reporting.formats.document import Document, Picture
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.wording import chance_text
from hydrorun.scoring.chances import ALARM

MARK = '<meta name="generator" content="hydrorun bulletin">'
_WATCH = 0.1


def render_bulletin(
    forecasts: Sequence[IssuedForecast], charts: Sequence[Picture | None], failures: Mapping[str, str]
) -> str:
    """`failures` has the reason for each gauge that has no forecast."""
    gauges = []
    for forecast, chart in zip(forecasts, charts, strict=True):
        chance, what = risk(forecast)
        gauges.append(
            {
                "name": forecast.gauge.name,
                "issued": issued_text(forecast),
                "is_stale": forecast.is_stale,
                "level": "high" if chance >= ALARM else "watch" if chance >= _WATCH else "low",
                "chance": chance_text(chance) or "unknown",
                "what": what,
                "notes": short_notes(forecast),
                "track_record": last_year_sentences(forecast),
                "warnings": forecast.warnings,
                "table": outlook_table(forecast),
                "picture": chart,
            }
        )
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    return environment().get_template("bulletin.html").render(gauges=gauges, failures=failures, made=made, mark=MARK)


def outlook_summary(forecast: IssuedForecast, chart: Picture | None) -> Document:
    """What a notebook shows of one gauge's forecast."""
    return Document(
        forecast.gauge.name,
        findings=[(warning, True) for warning in forecast.warnings],
        tables=[outlook_table(forecast)],
        pictures=[chart] if chart else [],
        notes=[*last_year_sentences(forecast), *forecast.record.notes],
    )


def bulletin_summary(forecasts: Sequence[IssuedForecast], failures: Mapping[str, str], notes: list[str]) -> Document:
    """What a notebook shows of many."""
    warnings = [f"No forecast for {name}. {reason}" for name, reason in failures.items()]
    warnings += [f"{forecast.gauge.name}: {warning}" for forecast in forecasts for warning in forecast.warnings]
    tables = [overview_table(forecasts)] if forecasts else []
    return Document("River bulletin", findings=[(warning, True) for warning in warnings], tables=tables, notes=notes)
