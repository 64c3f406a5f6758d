"""The bulletin: one page with every gauge's forecast, the riskiest first."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial

import pandas as pd

from hydrorun.operation.issued import IssuedForecast
from hydrorun.reporting.drawing.saving import save_figure
from hydrorun.reporting.forecast.fan_chart import fan_chart
from hydrorun.reporting.forecast.tables import issued_text, last_year_sentences, outlook_table, risk, short_notes
from hydrorun.reporting.formats.html import environment
from hydrorun.reporting.wording import chance_text
from hydrorun.scoring.chances import ALARM

MARK = '<meta name="generator" content="hydrorun bulletin">'
_CHART_WIDTH = 4.4
"""Inches: narrow enough to be read on a phone."""
_WATCH = 0.1


def render_bulletin(
    forecasts: Sequence[IssuedForecast], logs: Sequence[pd.DataFrame], failures: Mapping[str, str]
) -> str:
    """`logs` has each gauge's earlier forecasts, and `failures` the reason for each gauge that has no forecast."""
    gauges = []
    for forecast, logged in zip(forecasts, logs, strict=True):
        chance, what = risk(forecast)
        draw, caption = partial(fan_chart, forecast, logged, _CHART_WIDTH), f"The forecast for {forecast.run.name}"
        gauges.append(
            {
                "name": forecast.run.name,
                "issued": issued_text(forecast),
                "is_stale": forecast.is_stale,
                "level": "high" if chance >= ALARM else "watch" if chance >= _WATCH else "low",
                "chance": chance_text(chance) or "unknown",
                "what": what,
                "notes": short_notes(forecast),
                "track_record": last_year_sentences(forecast),
                "warnings": forecast.warnings,
                "table": outlook_table(forecast),
                "picture": save_figure(None, "", caption, draw, {"formats": ["png"], "dpi": 160}, False),
            }
        )
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    return environment().get_template("bulletin.html").render(gauges=gauges, failures=failures, made=made, mark=MARK)
