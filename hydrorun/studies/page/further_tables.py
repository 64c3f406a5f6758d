"""Tables that a paper has only as a figure, or only as formulas."""

import math

from hydrorun.reporting.formats.document import Leaky, TextTable
from hydrorun.scoring.metrics import METRICS
from hydrorun.studies.results import HONEST_SOURCES, Results, source_name
from hydrorun.studies.tables import caveats, named_once, score_text


def improvement_table(results: Results) -> TextTable | None:
    """By how many percent one model beats another, if the manifest asks for that and both were run."""
    asked = results.plan.study.manifest.improvement
    if asked is None or not {asked.of, asked.over} <= set(results.models):
        return None

    def rate(metric: str, horizon: int, source: str) -> str:
        """The gain in one test score as a signed percentage; empty if it cannot be worked out."""
        new = results.score([asked.of], horizon, source, metric)
        old = results.score([asked.over], horizon, source, metric)
        gain = METRICS[metric].loss(old) - METRICS[metric].loss(new)
        return "" if math.isnan(gain) or not old else f"{gain / abs(old):+z.1%}"

    horizons = results.horizons[asked.of]
    groups = []
    for metric in asked.metrics:
        lines = []
        for source in ("published", "reproduced"):
            lines.append([source, *(rate(metric, horizon, source) for horizon in horizons)])
        groups.append(named_once([metric], lines))
    note = (
        f"The gain of {asked.of} in the test period, as a share of the score of {asked.over}. A loss is negative. The "
        "published rates are worked out from the paper's table."
    )
    headings = ["Indicator", "Figures", *(f"t+{horizon}" for horizon in horizons)]
    return TextTable(asked.title, headings, groups, 2, [note, *caveats(results, [asked.of])])


def further_metrics_table(results: Results) -> TextTable | None:
    """The test scores in the metrics that the paper only defines, of the models that the figures show; if any."""
    metrics = results.plan.study.manifest.further_metrics
    drawn = {fit.model: fit.measurement.drawn for fit in results.plan.jobs if fit.measurement.drawn}
    if not metrics or not drawn:
        return None
    groups = []
    for model, horizon in drawn.items():
        labels = {"reproduced": "reproduced"}
        if model in results.leaky:
            labels = {"reproduced": Leaky("reproduced"), **{source: source_name(source) for source in HONEST_SOURCES}}
        lines = []
        for source, label in labels.items():
            cells = [score_text(results.score([model], horizon, source, metric), metric) for metric in metrics]
            lines.append([label, *cells])
        groups.append(named_once([model, f"t+{horizon}"], lines))
    title = "The paper's further criteria, on the test period"
    return TextTable(title, ["Model", "Lead", "Figures", *metrics], groups, 3, caveats(results, list(drawn)))
